package bench;

import java.io.BufferedReader;
import java.io.File;
import java.io.InputStreamReader;
import org.springframework.messaging.MessageChannel;
import org.springframework.messaging.support.GenericMessage;

/** The twin of flows/FileDriver.ts. */
public record FileDriver(MessageChannel files, MessageChannel flush) implements Runnable {
  public void run() {
    new BufferedReader(new InputStreamReader(System.in)).lines().forEach(path -> {
      long began = System.nanoTime();
      files.send(new GenericMessage<>(new File(path)));
      flush.send(new GenericMessage<>(".*"));
      System.out.printf("{\"milliseconds\":%s}%n", (System.nanoTime() - began) / 1e6);
    });
  }
}
