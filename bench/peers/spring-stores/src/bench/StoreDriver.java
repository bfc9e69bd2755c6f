package bench;

import java.util.concurrent.Executors;
import javax.sql.DataSource;
import org.springframework.core.io.ClassPathResource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.init.ResourceDatabasePopulator;
import org.springframework.messaging.MessageChannel;
import org.springframework.messaging.support.GenericMessage;
import org.springframework.transaction.support.TransactionTemplate;

/** The twin of flows/StoreDriver.ts. */
public class StoreDriver extends Rounds implements Runnable {
  private MessageChannel channel;
  private TransactionTemplate transactions;
  private int senders;

  public void setChannel(MessageChannel channel) { this.channel = channel; }

  public void setSenders(int senders) { this.senders = senders; }

  public void setDataSource(DataSource dataSource) {
    var schema = new ClassPathResource("org/springframework/integration/jdbc/schema-postgresql.sql");
    boolean isNew = new JdbcTemplate(dataSource).queryForObject("SELECT to_regclass('int_channel_message') IS NULL", Boolean.class);
    if (isNew) new ResourceDatabasePopulator(schema).execute(dataSource);
    transactions = new TransactionTemplate(new DataSourceTransactionManager(dataSource));
  }

  public void run() {
    var threads = Executors.newFixedThreadPool(senders);
    // The channel holds a lock while it writes. In a transaction the commit comes after that, so senders can share a flush.
    boolean inTransactions = Boolean.getBoolean("sendInTransactions");
    serve(value -> threads.execute(() -> {
      var message = new GenericMessage<>(value);
      if (inTransactions) transactions.executeWithoutResult(status -> channel.send(message));
      else channel.send(message);
    }));
  }
}
