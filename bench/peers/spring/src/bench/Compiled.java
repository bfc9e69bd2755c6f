package bench;

import java.util.Map;
import org.springframework.integration.annotation.UseSpelInvoker;
import org.springframework.messaging.handler.annotation.Payload;

/** Spring calls a handler through compiled SpEL only if the handler asks for it, so each has a subclass that does. */
public final class Compiled {
  @UseSpelInvoker("IMMEDIATE")
  public static class Steps extends bench.Steps {}

  public static class Driver extends bench.Driver {
    @Override
    @UseSpelInvoker("IMMEDIATE")
    public void receive(int value) { super.receive(value); }
  }

  public static class Pricing extends bench.Pricing {
    @Override
    @UseSpelInvoker("IMMEDIATE")
    public Quote quote(@Payload Map<String, Object> order) { return super.quote(order); }
  }

  static final Map<String, Class<?>> SUBCLASSES =
      Map.of("bench.Steps", Steps.class, "bench.Driver", Driver.class, "bench.Pricing", Pricing.class);
}
