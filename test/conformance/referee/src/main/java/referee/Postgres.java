package referee;

import java.net.URI;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;

/** Runs each case of a *.postgres.json as a flow case, on a database of its own. kinds/database.js does the same. */
@SuppressWarnings("unchecked")
public final class Postgres {
  public static void main(String[] paths) throws Exception {
    record(paths, "postgresql", System.getenv().getOrDefault("SI_RUN_TEST_POSTGRES", "postgres://postgres@127.0.0.1:5432/postgres"));
  }

  static void record(String[] paths, String vendor, String address) throws Exception {
    URI server = URI.create(address);
    String[] login = (server.getUserInfo() + ":").split(":", -1);
    String base = "jdbc:" + vendor + "://" + server.getHost() + ":" + server.getPort();
    String name = "referee_" + UUID.randomUUID().toString().substring(0, 8);
    Consumer<String> execute = sql -> {
      try (var connection = DriverManager.getConnection(base + server.getPath(), login[0], login[1])) {
        connection.createStatement().execute(sql);
      } catch (SQLException failure) {
        throw new IllegalStateException(failure);
      }
    };
    execute.accept("CREATE DATABASE " + name);
    Runtime.getRuntime().addShutdownHook(new Thread(() -> execute.accept("DROP DATABASE " + name)));
    Suites.record(paths, (suite, given) -> {
      var properties = new HashMap<>((Map<String, Object>) given.getOrDefault("properties", Map.of()));
      properties.putAll(Map.of("database.url", base + "/" + name, "database.user", login[0], "database.password", login[1]));
      var flowCase = new HashMap<>(given);
      flowCase.put("properties", properties);
      return Flow.run(suite, flowCase);
    });
  }
}
