import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.Date;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.context.support.FileSystemXmlApplicationContext;
import org.springframework.integration.support.MessageBuilder;
import org.springframework.messaging.MessageChannel;
import org.springframework.messaging.PollableChannel;
import tools.jackson.databind.json.JsonMapper;

/** Runs a context. Each line of standard input sends a message or receives one, and is answered with a line of JSON. */
public class Peer {
  record Order(String channel, String text, String bytes, Map<String, Object> headers) {}

  public static void main(String[] args) throws Exception {
    var context = new FileSystemXmlApplicationContext("file:" + args[0]);
    var lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var json = new JsonMapper();
    for (String line; (line = lines.readLine()) != null; ) {
      var order = json.readValue(line, Order.class);
      var channel = context.getBean(order.channel(), MessageChannel.class);
      Object result;
      if (channel instanceof PollableChannel queue) {
        var message = queue.receive(60_000);
        result = plain(Map.of("payload", message.getPayload(), "headers", message.getHeaders()));
      } else {
        Object payload = order.text() != null ? order.text() : order.bytes().getBytes(StandardCharsets.ISO_8859_1);
        result = channel.send(MessageBuilder.withPayload(payload).copyHeaders(order.headers()).build());
      }
      System.out.write(("= " + json.writeValueAsString(result) + "\n").getBytes(StandardCharsets.UTF_8));
      System.out.flush();
    }
    System.exit(0);
  }

  private static Object plain(Object value) {
    if (value == null || value instanceof Number || value instanceof Boolean) return value;
    if (value instanceof byte[] bytes) return "bytes " + new String(bytes, StandardCharsets.ISO_8859_1);
    if (value instanceof Date date) return date.getTime();
    if (value instanceof Object[] items) return plain(Arrays.asList(items));
    if (value instanceof Collection<?> items) return items.stream().map(Peer::plain).toList();
    if (!(value instanceof Map<?, ?> map)) return value.toString();
    var entries = new TreeMap<String, Object>();
    map.forEach((key, item) -> entries.put(key.toString(), plain(item)));
    return entries;
  }
}
