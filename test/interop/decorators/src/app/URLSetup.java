package app;

import java.util.function.Function;
import org.springframework.context.annotation.*;
import org.springframework.integration.annotation.*;
import org.springframework.integration.channel.DirectChannel;

@Configuration
public class URLSetup {
  @Bean @BridgeTo("a")
  public DirectChannel front() { return new DirectChannel(); }

  @Bean @BridgeFrom("side")
  public DirectChannel back() { return new DirectChannel(); }

  @Bean @Transformer(inputChannel = "back")
  public Function<String, String> exclaim() { return text -> text + "!"; }
}
