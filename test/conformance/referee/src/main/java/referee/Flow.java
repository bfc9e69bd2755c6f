package referee;

import java.nio.file.Path;
import java.util.*;
import org.springframework.context.support.GenericXmlApplicationContext;
import org.springframework.core.env.MapPropertySource;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.integration.channel.QueueChannel;
import org.springframework.integration.core.MessagingTemplate;
import org.springframework.integration.expression.ExpressionUtils;
import org.springframework.integration.support.MessageBuilder;
import org.springframework.messaging.*;
import org.springframework.messaging.support.ErrorMessage;

/** Runs each case of a *.flow.json in a fresh context. kinds/flow.js does the same on si-run. */
@SuppressWarnings("unchecked")
public final class Flow {
  public static void main(String[] paths) throws Exception {
    Suites.record(paths, Flow::run);
  }

  static Object run(Path suite, Map<String, Object> given) throws Exception {
    var values = new Values();
    try (var context = new GenericXmlApplicationContext()) {
      try {
        var properties = (Map<String, Object>) given.getOrDefault("properties", Map.of());
        context.getEnvironment().getPropertySources().addFirst(new MapPropertySource("case", properties));
        if (given.get("profile") instanceof String profile) context.getEnvironment().setActiveProfiles(profile);
        context.load(Suites.contextOf(suite).toUri().toString());
        context.refresh();
      } catch (RuntimeException refusal) {
        if (!Boolean.TRUE.equals(given.get("mayNotLoad"))) throw refusal;
        return Map.of("loads", false);
      }
      var steps = new ArrayList<>();
      for (var step : (List<Map<String, Object>>) given.getOrDefault("steps", List.of())) {
        Object outcome;
        try {
          outcome = perform(step, context);
        } catch (RuntimeException failure) {
          if (System.getenv("REFEREE_VERBOSE") != null) failure.printStackTrace();
          outcome = Map.of("threw", failure);
        }
        steps.add(values.output(outcome));
      }
      var queues = new TreeMap<String, Object>(context.getBeansOfType(QueueChannel.class));
      queues.values().removeIf(queue -> ((QueueChannel) queue).getQueueSize() == 0);
      queues.replaceAll((name, queue) -> values.output(takeAll((QueueChannel) queue)));
      return new TreeMap<>(Map.of("steps", steps, "queues", queues));
    }
  }

  private static Object perform(Map<String, Object> step, GenericXmlApplicationContext context) throws Exception {
    var template = new MessagingTemplate();
    template.setBeanFactory(context);
    template.setSendTimeout(((Number) step.getOrDefault("timeout", 1000)).longValue());
    template.setReceiveTimeout(template.getSendTimeout());
    if (step.get("wait") instanceof Number milliseconds) {
      Thread.sleep(milliseconds.longValue());
      return null;
    }
    if (step.get("receive") instanceof String channel) return template.receive(channel);
    if (step.get("evaluate") instanceof String text) {
      return new SpelExpressionParser().parseExpression(text).getValue(ExpressionUtils.createStandardEvaluationContext(context));
    }
    Message<?> message = MessageBuilder.withPayload(Values.input(step.get("payload")))
        .copyHeaders((Map<String, Object>) Values.input(step.get("headers")))
        .build();
    if (step.get("request") instanceof String channel) {
      // As a gateway does, throw the failure that comes back from past a queue.
      Message<?> reply = template.sendAndReceive(channel, message);
      return reply instanceof ErrorMessage failure ? Map.of("threw", failure.getPayload()) : reply;
    }
    template.send((String) step.get("send"), message);
    return null;
  }

  private static List<Message<?>> takeAll(QueueChannel queue) {
    var messages = new ArrayList<Message<?>>();
    for (int left = queue.getQueueSize(); left > 0; left--) messages.add(queue.receive(0));
    return messages;
  }
}
