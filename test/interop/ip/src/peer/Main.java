package peer;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.HashMap;
import org.springframework.context.support.GenericXmlApplicationContext;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.integration.expression.ExpressionUtils;
import tools.jackson.databind.json.JsonMapper;

/** Reads a command a line, and answers in JSON: "load FILE" replaces the context; anything else is an expression on it. */
public final class Main {
  public static void main(String[] args) throws Exception {
    GenericXmlApplicationContext context = null;
    var lines = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = lines.readLine()) != null; ) {
      var answer = new HashMap<String, Object>();
      try {
        if (line.startsWith("load ")) {
          if (context != null) context.close();
          context = new GenericXmlApplicationContext(Path.of(line.substring(5)).toUri().toString());
        } else {
          var evaluation = ExpressionUtils.createStandardEvaluationContext(context);
          answer.put("value", new SpelExpressionParser().parseExpression(line).getValue(evaluation));
        }
      } catch (RuntimeException error) {
        Throwable root = error;
        while (root.getCause() != null) root = root.getCause();
        answer.put("error", root.toString());
      }
      System.out.println(JsonMapper.shared().writeValueAsString(answer));
    }
    System.exit(0);
  }
}
