package referee;

import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.util.*;
import java.util.regex.Pattern;
import javax.xml.transform.*;
import javax.xml.transform.dom.*;
import javax.xml.transform.stream.StreamResult;
import org.springframework.integration.support.context.NamedComponent;
import org.springframework.messaging.*;
import org.springframework.util.ObjectUtils;

/** Writes Java values as JSON, in the form that values.js gives the same values of si-run. One instance serves one case. */
public final class Values {
  private static final Pattern UUIDS = Pattern.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");
  private static final BigInteger SAFE = BigInteger.ONE.shiftLeft(53);

  private final Map<String, String> ids = new HashMap<>();

  /** Reads a value of a case: JSON, with {"$bytes": text}, {"$long": digits} and {"$error": message} for the rest. */
  public static Object input(Object json) {
    if (json instanceof List<?> list) return new ArrayList<>(list.stream().map(Values::input).toList());
    if (!(json instanceof Map<?, ?> map)) return json;
    if (map.get("$bytes") instanceof String text) return text.getBytes(StandardCharsets.ISO_8859_1);
    if (map.get("$long") instanceof String digits) return Long.valueOf(digits);
    if (map.get("$error") instanceof String text) return new IllegalStateException(text);
    var result = new LinkedHashMap<Object, Object>();
    map.forEach((key, value) -> result.put(key, input(value)));
    return result;
  }

  public Object output(Object value) {
    if (value == null || value instanceof Boolean) return value;
    if (value instanceof Double || value instanceof Float) {
      double number = Double.parseDouble(value.toString());
      return Double.isFinite(number) ? number : value.toString();
    }
    if (value instanceof Long || value instanceof BigInteger) {
      return new BigInteger(value.toString()).abs().compareTo(SAFE) < 0 ? value : Map.of("$long", value.toString());
    }
    if (value instanceof Integer || value instanceof Short || value instanceof Byte) return value;
    if (value instanceof byte[] bytes) return Map.of("$bytes", new String(bytes, StandardCharsets.ISO_8859_1));
    if (value instanceof org.w3c.dom.Node node) return Map.of("$node", node.getNodeName(), "xml", xml(node));
    if (value instanceof DOMResult result) return Map.of("$domResult", xml(result.getNode()));
    if (value instanceof StreamResult result) return Map.of("$stringResult", result.toString());
    if (value instanceof Message<?> message) return message(message);
    if (value instanceof Throwable error) return error(error);
    if (value instanceof MessageChannel) {
      return Map.of("$channel", value instanceof NamedComponent named ? named.getComponentName() : "replyChannel");
    }
    if (value instanceof Class<?> type) return Map.of("$type", type.getName());
    if (value instanceof Map<?, ?> map) {
      var sorted = new TreeMap<String, Object>();
      map.forEach((key, item) -> sorted.put(String.valueOf(key), item));
      sorted.replaceAll((key, item) -> output(item));
      return sorted;
    }
    if (value instanceof Collection<?> items) return items.stream().map(this::output).toList();
    if (value.getClass().isArray()) return output(Arrays.asList(ObjectUtils.toObjectArray(value)));
    // Ids are numbered as they first appear, so that a recording shows which are the same.
    return UUIDS.matcher(value.toString()).replaceAll(id -> ids.computeIfAbsent(id.group(), x -> "uuid-" + (ids.size() + 1)));
  }

  private static String xml(org.w3c.dom.Node node) {
    if (node instanceof org.w3c.dom.Attr) return node.getNodeValue();
    try {
      var text = new java.io.StringWriter();
      var identity = TransformerFactory.newInstance().newTransformer();
      identity.setOutputProperty("omit-xml-declaration", "yes");
      identity.transform(new DOMSource(node), new StreamResult(text));
      return text.toString();
    } catch (TransformerException failure) {
      throw new IllegalStateException(failure);
    }
  }

  private Object message(Message<?> message) {
    var headers = new HashMap<>(message.getHeaders());
    headers.remove("id");
    headers.remove("timestamp");
    var result = new LinkedHashMap<String, Object>();
    result.put("payload", output(message.getPayload()));
    result.put("headers", output(headers));
    return result;
  }

  private Object error(Throwable error) {
    Throwable root = error;
    // Each database's driver has exceptions of its own, so the root is the one that Spring made of it.
    while (root.getCause() != null && !(root.getCause() instanceof java.sql.SQLException)) root = root.getCause();
    var result = new LinkedHashMap<String, Object>();
    result.put("$error", error.getClass().getSimpleName());
    if (root != error) result.put("rootCause", root.getClass().getSimpleName());
    if (error instanceof MessagingException failure && failure.getFailedMessage() != null) {
      result.put("failedPayload", output(failure.getFailedMessage().getPayload()));
    }
    return result;
  }
}
