package peer;

import java.nio.file.Path;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.springframework.context.support.GenericXmlApplicationContext;

/** Runs a context file until standard input ends. */
public final class Main {
  public static void main(String[] args) throws Exception {
    Logger.getLogger("").setLevel(Level.WARNING);
    try (var context = new GenericXmlApplicationContext(Path.of(args[0]).toUri().toString())) {
      System.out.println("Started");
      System.in.readAllBytes();
    }
    System.exit(0);
  }
}
