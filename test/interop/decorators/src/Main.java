import java.util.Arrays;
import org.springframework.context.support.FileSystemXmlApplicationContext;
import org.springframework.integration.core.MessagingTemplate;
import org.springframework.integration.endpoint.AbstractEndpoint;
import org.springframework.integration.support.MessageBuilder;
import org.springframework.messaging.MessageChannel;

/** For each file, prints its endpoints, and the reply to "tea" on each of these channels that it has. */
public class Main {
  public static void main(String[] args) {
    var template = new MessagingTemplate();
    template.setReceiveTimeout(0);
    for (String file : Arrays.copyOfRange(args, 1, args.length)) {
      try (var context = new FileSystemXmlApplicationContext("file:" + file)) {
        System.out.println("URLSetup " + context.containsBean("URLSetup"));
        Arrays.stream(context.getBeanNamesForType(AbstractEndpoint.class))
            .filter(name -> !name.startsWith("_org")).sorted().forEach(System.out::println);
        for (String name : args[0].split(",")) {
          if (!context.containsBean(name)) continue;
          Object result;
          try {
            var request = MessageBuilder.withPayload("tea").setHeader("table", "4").build();
            var reply = template.sendAndReceive(context.getBean(name, MessageChannel.class), request);
            result = reply == null ? "no reply" : reply.getPayload();
          } catch (RuntimeException failure) {
            result = "failed";
          }
          System.out.println(name + ": " + result);
        }
      }
    }
  }
}
