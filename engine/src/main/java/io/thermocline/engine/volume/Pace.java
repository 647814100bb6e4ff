package io.thermocline.engine.volume;

import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Slows one move down: to its budget, and to half of the pools' time while pods use them. */
final class Pace {
  /** How soon a waiting move notices a new budget, or that its volume is closing. */
  private static final long LONGEST_NAP_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  /** What a solid-state disk transfers. A hard disk gets whole pieces by any such figure. */
  private static final double FAST_BYTES_PER_SECOND = 500e6;

  private final MoveBudget budget;
  private final Gate gate;
  private final Pool from;
  private final Pool to;
  private long requestsBefore;
  private long startNanos;

  Pace(MoveBudget budget, Gate gate, Pool from, Pool to) {
    this.budget = budget;
    this.gate = gate;
    this.from = from;
    this.to = to;
  }

  /**
   * The longest read of the source. A pod's request waits for the one that it finds at the disk, so
   * on a pool in use that is kept to about the time of a small request.
   */
  int readBytes() {
    return stepBytes(from);
  }

  /** The same for a write to the destination. */
  int writeBytes() {
    return stepBytes(to);
  }

  private static int stepBytes(Pool pool) {
    if (!pool.stats().isInUse(System.nanoTime())) {
      return Pieces.LONGEST_BYTES;
    }
    long chunks = (long) (pool.stats().serviceSeconds() * FAST_BYTES_PER_SECOND / Pool.CHUNK_BYTES);
    return Math.clamp(chunks * Pool.CHUNK_BYTES, Pool.CHUNK_BYTES, Pieces.LONGEST_BYTES);
  }

  void beforePiece(int bytes) throws IOException {
    long waitNanos = 0;
    do {
      nap(waitNanos);
      waitNanos = budget.tryCharge(bytes, System.nanoTime());
    } while (waitNanos > 0);
    requestsBefore = requests();
    startNanos = System.nanoTime();
  }

  void afterPiece() throws IOException {
    if (requests() != requestsBefore || from.stats().queueLength() + to.stats().queueLength() > 0) {
      nap(System.nanoTime() - startNanos);
    }
  }

  /** For a piece that is copied while writes wait for it. The next one pays. */
  void urgentPiece(int bytes) {
    budget.charge(bytes, System.nanoTime());
  }

  private long requests() {
    return from.stats().requests() + to.stats().requests();
  }

  private void nap(long nanos) throws IOException {
    LockSupport.parkNanos(Math.min(nanos, LONGEST_NAP_NANOS));
    gate.checkOpen();
    if (Thread.currentThread().isInterrupted()) {
      throw new InterruptedIOException("the move was stopped");
    }
  }
}
