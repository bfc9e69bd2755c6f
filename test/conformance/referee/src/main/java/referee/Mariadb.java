package referee;

/** Postgres.java, for a *.mariadb.json. */
public final class Mariadb {
  public static void main(String[] paths) throws Exception {
    Postgres.record(paths, "mariadb", System.getenv().getOrDefault("SI_RUN_TEST_MARIADB", "mysql://root@127.0.0.1:3306/"));
  }
}
