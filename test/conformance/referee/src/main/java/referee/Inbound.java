package referee;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import jakarta.servlet.MultipartConfigElement;
import jakarta.servlet.Servlet;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.*;
import java.util.logging.LogManager;
import org.apache.catalina.core.StandardHost;
import org.apache.catalina.startup.Tomcat;
import org.springframework.beans.factory.xml.XmlBeanDefinitionReader;
import org.springframework.context.annotation.AnnotationConfigUtils;
import org.springframework.http.server.reactive.TomcatHttpHandlerAdapter;
import org.springframework.integration.channel.AbstractMessageChannel;
import org.springframework.messaging.*;
import org.springframework.messaging.support.ChannelInterceptor;
import org.springframework.web.context.support.GenericWebApplicationContext;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.multipart.support.StandardServletMultipartResolver;
import org.springframework.web.reactive.config.DelegatingWebFluxConfiguration;
import org.springframework.web.server.adapter.WebHttpHandlerBuilder;
import org.springframework.web.servlet.DispatcherServlet;

/**
 * Sends each request of a *.inbound.json to the suite's context on Tomcat, which is set up as Spring Boot does it: UTF-8
 * requests and multipart. It records the response, and the messages sent to channels named "in…". kinds/inbound.js does the
 * same on si-run.
 */
@SuppressWarnings("unchecked")
public final class Inbound {
  private static final Set<String> FRAMING = Set.of("connection", "content-length", "date", "transfer-encoding");
  private static final Map<Path, Integer> PORTS = new HashMap<>();
  private static final List<Message<?>> SEEN = Collections.synchronizedList(new ArrayList<>());
  private static Path scratchFolder;

  public static void main(String[] paths) throws Exception {
    if (System.getenv("REFEREE_VERBOSE") == null) LogManager.getLogManager().reset();
    scratchFolder = Path.of(paths[1]).getParent();
    Suites.record(paths, Inbound::run);
  }

  private static Object run(Path suite, Map<String, Object> given) throws Exception {
    if (!PORTS.containsKey(suite)) PORTS.put(suite, serve(suite));
    SEEN.clear();
    try (var socket = new Socket(InetAddress.getLoopbackAddress(), PORTS.get(suite))) {
      socket.getOutputStream().write(request(given).getBytes(ISO_8859_1));
      var result = response(new String(socket.getInputStream().readAllBytes(), ISO_8859_1));
      var values = new Values();
      result.put("seen", SEEN.stream().map(message -> values.output(shown(message))).toList());
      return result;
    }
  }

  private static int serve(Path suite) throws Exception {
    var tomcat = new Tomcat();
    var scratch = Files.createTempDirectory(scratchFolder, "tomcat").toString();
    tomcat.setBaseDir(scratch);
    tomcat.setPort(0);
    tomcat.getConnector().setProperty("address", "127.0.0.1");
    // The error page is the container's, not Spring's.
    ((StandardHost) tomcat.getHost()).setErrorReportValveClass("");
    var root = tomcat.addContext("", null);
    root.setRequestCharacterEncoding("UTF-8");
    var context = new GenericWebApplicationContext(root.getServletContext());
    new XmlBeanDefinitionReader(context).loadBeanDefinitions(Suites.contextOf(suite).toUri().toString());
    boolean reactive = suite.getFileName().toString().startsWith("webflux");
    if (reactive) {
      AnnotationConfigUtils.registerAnnotationConfigProcessors(context);
      context.registerBean(DelegatingWebFluxConfiguration.class);
    } else context.registerBean("multipartResolver", StandardServletMultipartResolver.class);
    context.refresh();
    context.getBeansOfType(AbstractMessageChannel.class).forEach((name, channel) -> {
      if (!name.matches("in([A-Z].*)?")) return;
      channel.addInterceptor(new ChannelInterceptor() {
        public Message<?> preSend(Message<?> message, MessageChannel to) {
          SEEN.add(message);
          return message;
        }
      });
    });
    Servlet servlet = reactive
        ? new TomcatHttpHandlerAdapter(WebHttpHandlerBuilder.applicationContext(context).build())
        : new DispatcherServlet(context);
    var wrapper = Tomcat.addServlet(root, "spring", servlet);
    wrapper.setAsyncSupported(true);
    if (!reactive) wrapper.setMultipartConfigElement(new MultipartConfigElement(scratch));
    root.addServletMappingDecoded("/", "spring");
    tomcat.start();
    return tomcat.getConnector().getLocalPort();
  }

  private static String request(Map<String, Object> given) {
    var text = new StringBuilder(given.get("request") + " HTTP/1.1\r\nHost: shop.test\r\nConnection: close\r\n");
    for (var line : (List<String>) given.getOrDefault("headers", List.of())) text.append(line).append("\r\n");
    if (!(given.get("body") instanceof String body)) return text + "\r\n";
    return text + "Content-Length: " + body.length() + "\r\n\r\n" + body;
  }

  private static Map<String, Object> response(String text) {
    String[] parts = text.split("\r\n\r\n", 2);
    var lines = parts[0].lines().toList();
    var headers = new TreeMap<String, List<String>>();
    for (var line : lines.subList(1, lines.size())) {
      String[] pair = line.split(":", 2);
      String name = pair[0].toLowerCase();
      // These come from hash sets, so their order means nothing.
      var values = name.matches("accept|allow") ? Arrays.stream(pair[1].split(",")).map(String::trim).sorted().toList() : List.of(pair[1].trim());
      if (!pair[1].isBlank()) headers.computeIfAbsent(name, absent -> new ArrayList<>()).addAll(values);
    }
    String body = headers.containsKey("transfer-encoding") ? unchunked(parts[1]) : parts[1];
    headers.keySet().removeAll(FRAMING);
    // The servlet labels a view with the JVM's locale.
    headers.remove("content-language", List.of("en-US"));
    var result = new LinkedHashMap<String, Object>();
    result.put("status", Integer.parseInt(lines.get(0).split(" ")[1]));
    result.put("headers", headers);
    result.put("body", body);
    return result;
  }

  private static String unchunked(String text) {
    var body = new StringBuilder();
    for (int at = 0, end; (end = text.indexOf("\r\n", at)) > at; ) {
      int size = Integer.parseInt(text, at, end, 16);
      body.append(text, end + 2, end + 2 + size);
      at = end + size + 4;
    }
    return body.toString();
  }

  private static Object shown(Object value) {
    if (value instanceof Message<?> message) {
      var headers = new HashMap<>(message.getHeaders());
      headers.keySet().removeAll(Set.of("id", "timestamp", "replyChannel", "errorChannel", "reactorContext"));
      return Map.of("payload", shown(message.getPayload()), "headers", headers);
    }
    if (value instanceof List<?> list) return list.stream().map(Inbound::shown).toList();
    if (value instanceof Map<?, ?> map) {
      var copy = new HashMap<Object, Object>(map);
      copy.replaceAll((key, item) -> shown(item));
      return copy;
    }
    // Which exceptions wrap a failure is a matter for the flow suites.
    if (value instanceof Throwable) return "a failure";
    if (value instanceof org.reactivestreams.Publisher) return "a stream";
    if (!(value instanceof MultipartFile file)) return value;
    try {
      return Arrays.asList(file.getName(), file.getOriginalFilename(), file.getContentType(), file.getSize(), file.getBytes());
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
