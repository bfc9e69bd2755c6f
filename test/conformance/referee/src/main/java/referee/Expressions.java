package referee;

import java.util.*;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.expression.Expression;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.integration.config.EnableIntegration;
import org.springframework.integration.expression.ExpressionUtils;
import org.springframework.integration.support.MessageBuilder;

/** Evaluates each case of a *.expressions.json on a message. kinds/expressions.js does the same on si-run. */
@SuppressWarnings("unchecked")
public final class Expressions {
  @EnableIntegration
  static class Integration {}

  public static void main(String[] paths) throws Exception {
    var beans = new AnnotationConfigApplicationContext(Integration.class);
    Suites.record(paths, (suite, given) -> run(given, beans));
  }

  private static Object run(Map<String, Object> given, GenericApplicationContext beans) {
    Expression expression;
    try {
      expression = new SpelExpressionParser().parseExpression((String) given.get("expression"));
    } catch (RuntimeException refusal) {
      return Map.of("parses", false);
    }
    var context = ExpressionUtils.createStandardEvaluationContext(beans);
    var message = MessageBuilder.withPayload(Values.input(given.getOrDefault("payload", "")))
        .copyHeaders((Map<String, Object>) Values.input(given.get("headers")))
        .build();
    try {
      return Collections.singletonMap("value", new Values().output(expression.getValue(context, message)));
    } catch (RuntimeException failure) {
      if (System.getenv("REFEREE_VERBOSE") != null) failure.printStackTrace();
      return Map.of("threw", new Values().output(failure));
    }
  }
}
