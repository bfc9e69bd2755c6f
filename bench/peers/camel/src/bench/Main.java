package bench;

import java.util.ArrayList;
import org.apache.camel.Exchange;
import org.apache.camel.builder.RouteBuilder;
import org.apache.camel.impl.DefaultCamelContext;
import org.apache.camel.model.RouteDefinition;
import org.apache.camel.processor.aggregate.GroupedBodyAggregationStrategy;

/** The flow named, written as Camel runs it best: one route, with handlers called from lambdas and not by reflection. */
public final class Main {
  private static final Steps STEPS = new Steps();
  private static final Rounds ROUNDS = new Rounds();

  public static void main(String[] args) throws Exception {
    try (var context = new DefaultCamelContext()) {
      context.setStreamCaching(false);
      RouteBuilder.addRoutes(context, builder -> define(args[0], builder.from("direct:in")));
      context.start();
      var in = context.getEndpoint("direct:in");
      var template = context.createProducerTemplate();
      ROUNDS.serve(value -> template.sendBody(in, value));
    }
  }

  @SuppressWarnings("unchecked")
  private static void define(String flow, RouteDefinition route) {
    switch (flow) {
      case "direct" -> route
          .setBody(exchange -> STEPS.increment(number(exchange)))
          .filter(exchange -> STEPS.isPositive(number(exchange)))
          .setBody(exchange -> STEPS.twice(number(exchange)))
          .setBody(exchange -> STEPS.increment(number(exchange)))
          .process(Main::receive);
      case "expressions" -> route
          .setBody().simple("${sum(${body},1)}")
          .filter().simple("${body} > 0")
          .setBody().simple("${sum(${body},${body})}")
          .setBody().simple("${sum(${body},1)}")
          .process(Main::receive);
      case "split" -> route
          .setBody(exchange -> STEPS.hundredFrom(number(exchange)))
          .split().body().aggregationStrategy(new GroupedBodyAggregationStrategy()).process(exchange -> {}).end()
          .setBody(exchange -> STEPS.total(exchange.getIn().getBody(ArrayList.class)))
          .process(Main::receive);
      default -> throw new IllegalArgumentException("No flow named " + flow);
    }
  }

  private static int number(Exchange exchange) {
    return ((Number) exchange.getIn().getBody()).intValue();
  }

  private static void receive(Exchange exchange) {
    ROUNDS.receive(number(exchange));
  }
}
