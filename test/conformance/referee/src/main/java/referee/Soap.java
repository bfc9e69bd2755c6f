package referee;

import java.net.URI;
import java.net.http.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.*;
import org.springframework.beans.factory.xml.XmlBeanDefinitionReader;
import org.springframework.integration.channel.QueueChannel;
import org.springframework.integration.support.MessageBuilder;
import org.springframework.messaging.Message;
import org.springframework.web.context.support.GenericWebApplicationContext;

/** Runs each case of a *.soap.json: one request to inbound SOAP gateways. kinds/soap.js does the same on si-run. */
@SuppressWarnings("unchecked")
public final class Soap {
  public static void main(String[] paths) throws Exception {
    Suites.record(paths, Soap::run);
  }

  private static Object run(Path suite, Map<String, Object> given) throws Exception {
    try (var context = new GenericWebApplicationContext()) {
      if (given.get("profile") instanceof String profile) context.getEnvironment().setActiveProfiles(profile);
      new XmlBeanDefinitionReader(context).loadBeanDefinitions(Suites.contextOf(suite).toUri().toString());
      context.refresh();
      try (var server = new SoapServer(context)) {
        Object body = Values.input(given.getOrDefault("body", ""));
        byte[] bytes = body instanceof String text ? text.getBytes(StandardCharsets.UTF_8) : (byte[]) body;
        var request = HttpRequest.newBuilder(URI.create(server.url() + given.get("path")))
            .version(HttpClient.Version.HTTP_1_1)
            .method((String) given.getOrDefault("method", "POST"), HttpRequest.BodyPublishers.ofByteArray(bytes));
        ((Map<String, String>) given.getOrDefault("headers", Map.of())).forEach(request::header);
        var response = HttpClient.newHttpClient().send(request.build(), HttpResponse.BodyHandlers.ofString());
        var result = new TreeMap<String, Object>(Map.of("status", response.statusCode()));
        String type = response.headers().firstValue("content-type").orElse("");
        // Tomcat's error pages are its own.
        if (type.contains("xml")) {
          result.put("type", type);
          result.put("body", response.body());
        }
        Message<?> seen = context.getBean("seen", QueueChannel.class).receive(0);
        if (seen != null) {
          // Spring WS leaves its own bookkeeping among the headers.
          var shown = MessageBuilder.fromMessage(seen).removeHeaders("org.springframework.ws.*").build();
          result.put("seen", new Values().output(Client.plain(shown)));
        }
        return result;
      }
    }
  }
}
