import jakarta.jms.ConnectionFactory;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.context.support.GenericXmlApplicationContext;
import org.springframework.integration.support.MessageBuilder;
import org.springframework.messaging.Message;

/** Runs peer.xml on Spring Integration. Arguments: that file, classic or artemis, and the port of the broker's own protocol. */
public class Peer {
  public static void main(String[] args) throws Exception {
    var url = "tcp://127.0.0.1:" + args[2];
    var context = new GenericXmlApplicationContext();
    context.registerBean("jmsConnectionFactory", ConnectionFactory.class, () -> args[1].equals("classic")
        ? new org.apache.activemq.ActiveMQConnectionFactory(url)
        : new org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory(url));
    context.load("file:" + args[0]);
    context.refresh();
    System.out.println("The peer is ready");
    Thread.currentThread().join();
  }

  /** A value with its class, as Java sees it. */
  static String show(Object value) {
    if (value instanceof byte[] bytes) return "byte[] " + Arrays.toString(bytes);
    if (value instanceof jakarta.jms.Topic) return "Topic " + value.toString().replaceAll(".*[/\\[]|]", "");
    if (value instanceof jakarta.jms.Queue) return "Queue " + value.toString().replaceAll(".*[/\\[]|]", "");
    if (!(value instanceof Map<?, ?> map)) return value.getClass().getSimpleName() + " " + value;
    var shown = new TreeMap<Object, String>();
    map.forEach((key, each) -> shown.put(key, show(each)));
    return "Map " + shown;
  }

  public Message<?> describe(Message<?> message) {
    var shown = new HashMap<String, String>();
    message.getHeaders().forEach((name, value) -> shown.put(name, show(value)));
    shown.put("payload", show(message.getPayload()));
    return MessageBuilder.withPayload(shown).build();
  }

  public Message<?> make(String kind) {
    Object payload = switch (kind) {
      case "text" -> "héllo ☃";
      case "large" -> "é".repeat(400_000);
      case "bytes" -> new byte[] {0, -1};
      case "number" -> 1L << 62;
      case "object" -> new StringBuilder("serialized");
      default -> Map.of("name", "Zoë", "count", 3, "exact", (1L << 62) + 1, "rate", 1.5, "paid", true, "raw", new byte[] {1});
    };
    return MessageBuilder.withPayload(payload)
        .copyHeaders(Map.of("word", "é", "count", 7, "big", 1L << 60, "rate", 0.25, "urgent", true, "small", (short) 2))
        .copyHeaders(Map.of("contentType", "text/plain", "jms_correlationId", "c-1", "jms_type", "order", "priority", 7))
        .build();
  }
}
