import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.Map;
import org.springframework.context.expression.BeanFactoryResolver;
import org.springframework.context.support.FileSystemXmlApplicationContext;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.expression.spel.support.StandardEvaluationContext;
import tools.jackson.databind.json.JsonMapper;

/** Runs a context, and answers each line of standard input, an expression, with a line of JSON. */
public class Peer {
  public static void main(String[] args) throws Exception {
    var context = new FileSystemXmlApplicationContext("file:" + args[0]);
    var evaluation = new StandardEvaluationContext();
    evaluation.setBeanResolver(new BeanFactoryResolver(context));
    var lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var json = new JsonMapper();
    for (String line; (line = lines.readLine()) != null; ) {
      Object result;
      try {
        result = plain(new SpelExpressionParser().parseExpression(line).getValue(evaluation));
      } catch (RuntimeException error) {
        result = Map.of("error", NestedExceptionUtils.getMostSpecificCause(error).toString());
      }
      System.out.write(("= " + json.writeValueAsString(result) + "\n").getBytes(StandardCharsets.UTF_8));
      System.out.flush();
    }
    System.exit(0);
  }

  private static Object plain(Object value) {
    if (value instanceof byte[] bytes) return "0x" + HexFormat.of().formatHex(bytes);
    if (value instanceof Collection<?> items) return items.stream().map(Peer::plain).toList();
    if (!(value instanceof Map<?, ?> map)) return value;
    var entries = new LinkedHashMap<String, Object>();
    map.forEach((key, item) -> entries.put(String.valueOf(plain(key)), plain(item)));
    return entries;
  }
}
