package referee;

import java.nio.file.Path;
import java.util.*;
import javax.xml.transform.*;
import javax.xml.transform.dom.DOMSource;
import org.springframework.context.support.GenericXmlApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.http.ResponseEntity;
import org.springframework.integration.core.MessagingTemplate;
import org.springframework.integration.support.MessageBuilder;
import org.springframework.messaging.*;
import org.springframework.messaging.support.ErrorMessage;
import org.springframework.web.client.RestClientResponseException;
import org.springframework.web.reactive.function.client.WebClientResponseException;
import org.springframework.ws.soap.SoapHeaderElement;
import org.springframework.ws.soap.client.SoapFaultClientException;
import org.springframework.xml.transform.*;
import reactor.core.publisher.Flux;

/** Runs each case of a *.client.json: one message to an outbound endpoint that calls ${server}. kinds/client.js does the same. */
@SuppressWarnings("unchecked")
public final class Client {
  public static void main(String[] paths) throws Exception {
    Suites.record(paths, Client::run);
  }

  private static Object run(Path suite, Map<String, Object> given) throws Exception {
    var responses = (List<Map<String, Object>>) given.getOrDefault("responses", List.of(given.getOrDefault("response", Map.of())));
    try (var server = new ScriptedServer(responses); var context = new GenericXmlApplicationContext()) {
      var properties = new HashMap<>((Map<String, Object>) given.getOrDefault("properties", Map.of()));
      properties.put("server", "http://127.0.0.1:" + server.port());
      context.getEnvironment().getPropertySources().addFirst(new MapPropertySource("case", properties));
      context.load(Suites.contextOf(suite).toUri().toString());
      context.refresh();
      Object outcome;
      try {
        outcome = plain(perform(given, context));
      } catch (RuntimeException failure) {
        if (System.getenv("REFEREE_VERBOSE") != null) failure.printStackTrace();
        outcome = failure(failure);
      }
      var result = new LinkedHashMap<String, Object>();
      result.put("requests", server.requests.stream().map(Client::withPlainBoundary).toList());
      result.put("outcome", new Values().output(outcome));
      return result;
    }
  }

  private static Object perform(Map<String, Object> given, GenericXmlApplicationContext context) {
    var template = new MessagingTemplate();
    template.setBeanFactory(context);
    template.setReceiveTimeout(Boolean.TRUE.equals(given.get("noReply")) ? 0 : 20_000);
    Message<?> reply = template.sendAndReceive((String) given.get("to"), MessageBuilder.withPayload(input(given.get("payload")))
        .copyHeaders((Map<String, Object>) input(given.get("headers")))
        .build());
    if (reply instanceof ErrorMessage failure) throw (RuntimeException) failure.getPayload();
    return reply;
  }

  /** Adds {"$stream": items} and {"$xml": text} to what Values reads. */
  private static Object input(Object json) {
    if (!(json instanceof Map<?, ?> map)) return Values.input(json);
    if (map.get("$stream") instanceof List<?> items) return Flux.fromIterable((List<?>) Values.input(items));
    if (map.get("$xml") instanceof String text) return new StringSource(text);
    if (map.keySet().stream().anyMatch(key -> key.toString().startsWith("$"))) return Values.input(json);
    var result = new LinkedHashMap<Object, Object>();
    map.forEach((key, value) -> result.put(key, input(value)));
    return result;
  }

  static Object plain(Object value) throws TransformerException {
    if (value instanceof Message<?> message) {
      var headers = new TreeMap<String, Object>();
      for (var header : message.getHeaders().entrySet()) headers.put(header.getKey(), plain(header.getValue()));
      headers.keySet().removeAll(Set.of("id", "timestamp", "replyChannel", "errorChannel"));
      return Map.of("payload", plain(message.getPayload()), "headers", headers);
    }
    if (value instanceof ResponseEntity<?> entity) {
      return Arrays.asList("$entity", entity.getStatusCode().value(), plain(entity.getBody()));
    }
    if (value instanceof Flux<?> flux) return Map.of("$stream", flux.collectList().block());
    if (value instanceof SoapHeaderElement element) return Map.of("$header", element.getText());
    if (value instanceof org.w3c.dom.Node node) return plain(new DOMSource(node));
    if (!(value instanceof Source source)) return value;
    var transformer = TransformerFactory.newInstance().newTransformer();
    transformer.setOutputProperty(OutputKeys.OMIT_XML_DECLARATION, "yes");
    var text = new StringResult();
    transformer.transform(source, text);
    return Map.of("$xml", text.toString());
  }

  /** The error and its cause. Those below that belong to whichever client library is in use. */
  private static Object failure(RuntimeException failure) {
    var result = new TreeMap<String, Object>(Map.of("threw", failure.getClass().getSimpleName()));
    Throwable cause = failure.getCause();
    if (cause != null) result.put("cause", cause.getClass().getSimpleName());
    if (cause instanceof RestClientResponseException error) {
      result.putAll(Map.of("status", error.getStatusCode().value(), "body", error.getResponseBodyAsString()));
    }
    if (cause instanceof WebClientResponseException error) {
      result.putAll(Map.of("status", error.getStatusCode().value(), "body", error.getResponseBodyAsString()));
    }
    if (cause instanceof SoapFaultClientException fault) {
      result.putAll(Map.of("code", fault.getFaultCode().toString(), "reason", fault.getFaultStringOrReason()));
    }
    return result;
  }

  private static Map<String, Object> withPlainBoundary(Map<String, Object> request) {
    var headers = (Map<String, String>) request.get("headers");
    var found = java.util.regex.Pattern.compile("boundary=([\\w-]{30,})").matcher(headers.getOrDefault("content-type", ""));
    if (!found.find()) return request;
    headers.computeIfPresent("content-type", (name, type) -> type.replace(found.group(1), "RANDOM"));
    request.computeIfPresent("body", (name, body) -> body.toString().replace(found.group(1), "RANDOM"));
    return request;
  }
}
