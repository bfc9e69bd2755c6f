package bench;

import java.util.Locale;

public class Shouting {
  public String shout(String text) {
    return text.toUpperCase(Locale.ROOT);
  }
}
