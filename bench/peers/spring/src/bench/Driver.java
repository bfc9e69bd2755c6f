package bench;

import org.springframework.messaging.MessageChannel;
import org.springframework.messaging.support.GenericMessage;

/** The twin of flows/Driver.ts. */
public class Driver extends Rounds implements Runnable {
  private MessageChannel channel;

  public void setChannel(MessageChannel channel) { this.channel = channel; }

  public void run() { serve(value -> channel.send(new GenericMessage<>(value))); }
}
