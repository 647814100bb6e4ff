package io.thermocline.engine.stats;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;

/** Counts requests by how long they took. */
public final class LatencyHistogram {
  private static final long[] UPPER_BOUNDS_MICROS = {
    50, 100, 250, 500, 1_000, 2_500, 5_000, 10_000, 25_000, 50_000, 100_000, 250_000, 1_000_000,
    5_000_000
  };

  private final AtomicLongArray counts = new AtomicLongArray(UPPER_BOUNDS_MICROS.length + 1);
  private final AtomicLong sumNanos = new AtomicLong();

  public static double[] upperBoundsSeconds() {
    return Arrays.stream(UPPER_BOUNDS_MICROS).mapToDouble(micros -> micros / 1e6).toArray();
  }

  public void record(long nanos) {
    int bucket = 0;
    while (bucket < UPPER_BOUNDS_MICROS.length && nanos > UPPER_BOUNDS_MICROS[bucket] * 1000) {
      bucket++;
    }
    sumNanos.addAndGet(nanos);
    counts.incrementAndGet(bucket);
  }

  /** The requests that took at most each upper bound, and then all requests. */
  public long[] cumulativeCounts() {
    long[] cumulative = new long[counts.length()];
    long total = 0;
    for (int bucket = 0; bucket < cumulative.length; bucket++) {
      total += counts.get(bucket);
      cumulative[bucket] = total;
    }
    return cumulative;
  }

  public long count() {
    long total = 0;
    for (int bucket = 0; bucket < counts.length(); bucket++) {
      total += counts.get(bucket);
    }
    return total;
  }

  public double sumSeconds() {
    return sumNanos.get() / 1e9;
  }
}
