package bench;

import java.nio.file.Path;
import org.springframework.context.support.GenericXmlApplicationContext;

/** Runs a context file under its bean "driver". */
public final class Main {
  public static void main(String[] args) {
    new GenericXmlApplicationContext(Path.of(args[0]).toUri().toString()).getBean("driver", Runnable.class).run();
    System.exit(0);
  }
}
