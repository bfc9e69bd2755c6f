package bench;

import java.util.Map;
import org.springframework.messaging.handler.annotation.Payload;

/** The twin of flows/Pricing.ts. */
public class Pricing {
  public record Quote(String item, int total) {}

  public Quote quote(@Payload Map<String, Object> order) {
    return new Quote((String) order.get("item"), (int) order.get("quantity") * (int) order.get("price"));
  }
}
