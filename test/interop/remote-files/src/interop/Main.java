package interop;

import java.io.File;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.context.support.FileSystemXmlApplicationContext;
import org.springframework.integration.core.MessagingTemplate;
import org.springframework.integration.file.remote.FileInfo;
import org.springframework.integration.support.MessageBuilder;
import org.springframework.messaging.Message;
import org.springframework.messaging.MessageChannel;
import org.springframework.messaging.PollableChannel;
import tools.jackson.databind.json.JsonMapper;

/** Takes a context, a JSON list of steps and a file to write the outcome of each step to. */
public class Main {
  @SuppressWarnings("unchecked")
  public static void main(String[] args) {
    var json = new JsonMapper();
    var outcomes = new ArrayList<Object>();
    try (var context = new FileSystemXmlApplicationContext("file:" + args[0])) {
      for (var step : (List<Map<String, Object>>) json.readValue(new File(args[1]), List.class)) {
        var channel = context.getBean((String) step.get("channel"), MessageChannel.class);
        try {
          outcomes.add(describe(channel instanceof PollableChannel queue ? queue.receive(60_000) : ask(channel, step)));
        } catch (Exception failure) {
          outcomes.add(Map.of("failed", true));
        }
      }
    }
    json.writeValue(new File(args[2]), outcomes);
    System.exit(0);
  }

  @SuppressWarnings("unchecked")
  static Message<?> ask(MessageChannel channel, Map<String, Object> step) {
    Object payload = step.containsKey("file") ? new File((String) step.get("file")) : step.get("payload");
    var request = MessageBuilder.withPayload(payload).copyHeaders((Map<String, ?>) step.get("headers")).build();
    return new MessagingTemplate().sendAndReceive(channel, request);
  }

  static Object describe(Message<?> message) throws Exception {
    var headers = new LinkedHashMap<String, Object>();
    for (var header : message.getHeaders().entrySet()) {
      if (header.getKey().startsWith("file_")) headers.put(header.getKey(), plain(header.getValue()));
    }
    return Map.of("payload", plain(message.getPayload()), "headers", headers);
  }

  static Object plain(Object value) throws Exception {
    if (value instanceof File file) return Map.of("file", file.getPath());
    if (value instanceof InputStream stream) return Map.of("stream", new String(stream.readAllBytes()));
    if (value instanceof FileInfo<?> info) {
      return Map.of("filename", info.getFilename(), "directory", info.isDirectory(), "link", info.isLink(),
          "size", info.getSize(), "modified", info.getModified(), "permissions", info.getPermissions(),
          "remoteDirectory", info.getRemoteDirectory());
    }
    if (!(value instanceof List<?> list)) return value;
    var items = new ArrayList<Object>();
    for (var item : list) items.add(plain(item));
    return items;
  }
}
