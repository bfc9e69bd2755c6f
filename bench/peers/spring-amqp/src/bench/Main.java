package bench;

import java.nio.file.Path;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.springframework.context.support.GenericXmlApplicationContext;

/** Runs a context file until the process is ended. */
public final class Main {
  public static void main(String[] args) throws Exception {
    Logger.getLogger("").setLevel(Level.WARNING);
    new GenericXmlApplicationContext(Path.of(args[0]).toUri().toString());
    Thread.currentThread().join();
  }
}
