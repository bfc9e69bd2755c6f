package bench;

import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** The twin of flows/Steps.ts. */
public class Steps {
  public int increment(int value) { return value + 1; }

  public boolean isPositive(int value) { return value > 0; }

  public int twice(int value) { return value * 2; }

  public CompletableFuture<Integer> incrementLater(int value) { return completedFuture(value + 1); }

  public CompletableFuture<Integer> keepPositiveLater(int value) { return completedFuture(value > 0 ? value : null); }

  public CompletableFuture<Integer> twiceLater(int value) { return completedFuture(value * 2); }

  public List<Integer> hundredFrom(int value) {
    var parts = new ArrayList<Integer>(100);
    for (int offset = 0; offset < 100; offset++) parts.add(value + offset);
    return parts;
  }

  public int total(List<Integer> parts) {
    int total = 0;
    for (int part : parts) total += part;
    return total;
  }
}
