package io.thermocline.agent;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/**
 * Keeps figures that drift from filling etcd: a large change is written at once, a small one at
 * most once in six refreshes. Not thread-safe.
 */
final class Damping {
  private final long quietNanos;
  private final Map<String, Long> writtenNanos = new HashMap<>();

  Damping(Duration refresh) {
    quietNanos = refresh.multipliedBy(6).toNanos();
  }

  /** From or to nothing, or by a hundredth of the whole. */
  static boolean isLarge(long beforeBytes, long afterBytes, long wholeBytes) {
    return (beforeBytes == 0) != (afterBytes == 0)
        || Math.abs(afterBytes - beforeBytes) > wholeBytes / 100;
  }

  /** Whether to write a resource's changed figures now. */
  boolean admit(String name, boolean large) {
    long now = System.nanoTime();
    Long written = writtenNanos.get(name);
    boolean due = large || written == null || now - written >= quietNanos;
    if (due) {
      writtenNanos.put(name, now);
    }
    return due;
  }

  void forget(String name) {
    writtenNanos.remove(name);
  }
}
