import java.io.File;
import java.security.cert.X509Certificate;
import java.util.Set;
import org.apache.activemq.artemis.api.core.QueueConfiguration;
import org.apache.activemq.artemis.api.core.RoutingType;
import org.apache.activemq.artemis.api.core.SimpleString;
import org.apache.activemq.artemis.core.config.impl.ConfigurationImpl;
import org.apache.activemq.artemis.core.security.CheckType;
import org.apache.activemq.artemis.core.security.Role;
import org.apache.activemq.artemis.core.server.ActiveMQServers;
import org.apache.activemq.artemis.core.server.JournalType;
import org.apache.activemq.artemis.core.settings.impl.AddressSettings;
import org.apache.activemq.artemis.spi.core.security.ActiveMQSecurityManager;
import org.apache.activemq.broker.BrokerPlugin;
import org.apache.activemq.broker.BrokerService;
import org.apache.activemq.security.AbstractAuthenticationBroker;
import org.apache.activemq.security.SecurityContext;
import org.apache.activemq.store.kahadb.KahaDBPersistenceAdapter;

/**
 * Runs one broker on loopback, as near to its shipped configuration as may be. It lets in the user "shop" with the password
 * "open sésame", and anyone who gives no name. Arguments: classic or artemis, a data folder, then the ports for AMQP, for
 * AMQP over TLS and for the broker's own protocol. The key store is that of the javax.net.ssl properties.
 */
public class Broker {
  static boolean admits(String user, String password) {
    return user == null || user.equals("shop") && "open s\u00e9same".equals(password);
  }

  public static void main(String[] args) throws Exception {
    if (args[0].equals("classic")) classic(new File(args[1]), args[2], args[3], args[4]);
    else artemis(new File(args[1]), args[2], args[3], args[4]);
    System.out.println("The broker is ready");
    Thread.currentThread().join();
  }

  static void classic(File data, String amqp, String tls, String own) throws Exception {
    var broker = new BrokerService();
    broker.setUseJmx(false);
    broker.setDataDirectoryFile(data);
    var store = new KahaDBPersistenceAdapter();
    store.setDirectory(data);
    store.setJournalMaxFileLength(4 << 20);
    // The tests kill the process, not the machine.
    store.setJournalDiskSyncStrategy("never");
    store.setEnableIndexDiskSyncs(false);
    broker.setPersistenceAdapter(store);
    broker.getSystemUsage().getMemoryUsage().setLimit(96 << 20);
    BrokerPlugin users = next -> new AbstractAuthenticationBroker(next) {
      public SecurityContext authenticate(String user, String password, X509Certificate[] certificates) {
        if (!admits(user, password)) throw new SecurityException("The user name or the password is wrong.");
        return SecurityContext.BROKER_SECURITY_CONTEXT;
      }
    };
    broker.setPlugins(new BrokerPlugin[] {users});
    broker.addConnector("auto://127.0.0.1:" + amqp + "?wireFormat.amqp.transformer=jms");
    // Left with the transformer that it is shipped with.
    broker.addConnector("amqp+ssl://127.0.0.1:" + tls);
    broker.addConnector("tcp://127.0.0.1:" + own);
    broker.start();
  }

  static void artemis(File data, String amqp, String tls, String own) throws Exception {
    var keys = ";sslEnabled=true;keyStorePath=" + System.getProperty("javax.net.ssl.keyStore")
        + ";keyStorePassword=" + System.getProperty("javax.net.ssl.keyStorePassword");
    var config = new ConfigurationImpl();
    config.setBrokerInstance(data);
    config.setJMXManagementEnabled(false).setMaxDiskUsage(-1).setJournalType(JournalType.NIO).setJournalFileSize(1 << 20);
    config.setJournalDatasync(false).setJournalBufferTimeout_NIO(0);
    config.addAcceptorConfiguration("amqp", "tcp://127.0.0.1:" + amqp + "?protocols=AMQP");
    config.addAcceptorConfiguration("tls", "tcp://127.0.0.1:" + tls + "?protocols=AMQP" + keys);
    config.addAcceptorConfiguration("own", "tcp://127.0.0.1:" + own + "?protocols=CORE");
    config.addAddressSetting("#", new AddressSettings().setDeadLetterAddress(SimpleString.of("DLQ")).setAutoDeleteQueues(false));
    config.addQueueConfiguration(QueueConfiguration.of("DLQ").setRoutingType(RoutingType.ANYCAST));
    var users = new ActiveMQSecurityManager() {
      public boolean validateUser(String user, String password) {
        return admits(user, password);
      }

      public boolean validateUserAndRole(String user, String password, Set<Role> roles, CheckType check) {
        return validateUser(user, password);
      }
    };
    ActiveMQServers.newActiveMQServer(config, null, users, true).start();
  }
}
