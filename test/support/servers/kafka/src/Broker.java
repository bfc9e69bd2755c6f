import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Properties;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.tools.StorageTool;
import org.apache.kafka.common.utils.Time;

/** One KRaft node. It formats its folder on the first start, which saves a JVM. */
public final class Broker {
  public static void main(String[] args) throws Exception {
    var settings = new Properties();
    try (var reader = Files.newBufferedReader(Path.of(args[0]))) {
      settings.load(reader);
    }
    if (!Files.exists(Path.of(settings.getProperty("log.dirs"), "meta.properties"))) {
      var id = "c2ktcnVuLXRlc3Qta2Fmaw";
      var scram = "SCRAM-SHA-512=[name=app,password=scram-secret]";
      String[] format = {"format", "--cluster-id=" + id, "-c", args[0], "--add-scram", scram};
      StorageTool.execute(format, System.out);
    }
    var server = new KafkaRaftServer(KafkaConfig.fromProps(settings, false), Time.SYSTEM);
    server.startup();
    System.out.println("The broker is ready");
    server.awaitShutdown();
  }
}
