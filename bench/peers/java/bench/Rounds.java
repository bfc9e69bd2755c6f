package bench;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntConsumer;

/** What flows/Driver.ts does, for any Java peer. */
public class Rounds {
  private final LongAdder sum = new LongAdder();
  private final AtomicInteger awaited = new AtomicInteger();
  private final Semaphore arrived = new Semaphore(0);

  public void receive(int value) {
    sum.add(value);
    if (awaited.decrementAndGet() == 0) arrived.release();
  }

  public void serve(IntConsumer send) {
    new BufferedReader(new InputStreamReader(System.in)).lines().forEach(line -> {
      String[] words = line.split(" ");
      long limit = Long.parseLong(words[0]) * 1_000_000, began = System.nanoTime(), batches = 0;
      int size = Integer.parseInt(words[1]);
      do {
        awaited.set(size);
        for (int value = 0; value < size; value++) send.accept(value);
        arrived.acquireUninterruptibly();
        batches++;
      } while (System.nanoTime() - began < limit);
      double milliseconds = (System.nanoTime() - began) / 1e6;
      System.out.printf("{\"batches\":%s,\"milliseconds\":%s,\"sum\":%s}%n", batches, milliseconds, sum.sumThenReset());
    });
  }
}
