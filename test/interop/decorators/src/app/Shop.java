package app;

import java.util.List;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.integration.annotation.*;
import org.springframework.messaging.handler.annotation.*;

@MessageEndpoint
public class Shop {
  @Value("${sign:+}") String sign;

  @ServiceActivator(inputChannel = "a") @ServiceActivator(inputChannel = "b")
  public String shout(String text) { return text.toUpperCase(); }

  @Transformer(inputChannel = "bound")
  public String bind(@Payload("length()") int length, @Header("table") String table) { return length + sign + table; }

  @Transformer(inputChannel = "unbound")
  public String lack(@Header("absent") String absent) { return "called"; }

  @Filter(inputChannel = "filtered")
  public boolean isLong(String text) { return text.length() > 3; }

  @Router(inputChannel = "routed", prefix = "bo", channelMappings = "tea=und")
  public String route(String text) { return text; }

  @Router(inputChannel = "defaulted", defaultOutputChannel = "a")
  public String named(String text) { return "bound"; }

  @Splitter(inputChannel = "split", outputChannel = "letters")
  public String[] split(String text) { return text.split(""); }

  @EndpointId("joiner") @Aggregator(inputChannel = "letters")
  public String join(List<String> letters) { return String.join(sign, letters); }

  @InboundChannelAdapter(channel = "a", autoStartup = "false", poller = @Poller(fixedDelay = "10"))
  public String next() { return null; }

  @Transformer(outputChannel = "a")
  public String idle(String text) { return text; }
}
