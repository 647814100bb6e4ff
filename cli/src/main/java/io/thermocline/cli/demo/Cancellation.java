package io.thermocline.cli.demo;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/**
 * Ends a demo early. It is a flag and not an interrupt, which would also cut the clean-up short.
 */
final class Cancellation {
  private static final Duration POLL = Duration.ofMillis(100);
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private volatile boolean cancelled;

  void cancel() {
    cancelled = true;
  }

  boolean isCancelled() {
    return cancelled;
  }

  void check() {
    if (cancelled) {
      throw new CancellationException("the demo was stopped");
    }
  }

  /** Waits for something that should take seconds; {@code failure} says what did not happen. */
  void await(BooleanSupplier condition, Supplier<String> failure) throws IOException {
    long deadlineNanos = System.nanoTime() + PATIENCE.toNanos();
    while (!condition.getAsBoolean()) {
      check();
      if (System.nanoTime() - deadlineNanos > 0) {
        throw new IOException(failure.get());
      }
      LockSupport.parkNanos(POLL.toNanos());
    }
  }
}
