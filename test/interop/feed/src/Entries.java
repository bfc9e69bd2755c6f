import java.nio.charset.StandardCharsets;
import java.util.Base64;
import org.springframework.context.support.FileSystemXmlApplicationContext;
import org.springframework.messaging.Message;
import org.springframework.messaging.PollableChannel;

/** Runs a context, and prints in Base64 each payload that comes to its queue "out". */
public class Entries {
  public static void main(String[] args) {
    try (var context = new FileSystemXmlApplicationContext("file:" + args[0])) {
      var out = context.getBean("out", PollableChannel.class);
      for (Message<?> next = out.receive(60_000); next != null; next = out.receive(5_000)) {
        byte[] bytes = next.getPayload().toString().getBytes(StandardCharsets.UTF_8);
        System.out.println("entry " + Base64.getEncoder().encodeToString(bytes));
      }
    }
  }
}
