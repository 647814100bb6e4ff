package io.thermocline.engine.volume;

import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.time.InstantSource;
import java.util.PrimitiveIterator;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;

/** Moves extents between pools while they are being read and written. */
public final class Mover {
  private final LongSupplier versions;
  private final InstantSource clock;
  private final AtomicLong movedBytes = new AtomicLong();

  public Mover(Volumes volumes, InstantSource clock) {
    versions = volumes::nextVersion;
    this.clock = clock;
  }

  /**
   * Moves one extent. Interrupting the thread stops it, with an {@code InterruptedIOException};
   * whatever the outcome, the extent is whole on one of the two pools.
   *
   * @return false if there was nothing to do: the extent is absent, there already, or moving
   * @throws NoSpaceException if the destination is full
   */
  public boolean move(Volume volume, int extentIndex, Pool to, MoveBudget budget)
      throws IOException {
    return moveAll(volume, IntStream.of(extentIndex).iterator(), 1, to, budget, _ -> {}) > 0;
  }

  /**
   * The same for extents in the order given, which share their syncs, until {@code limit} have
   * moved. One that cannot be read holds up no other, and its error is thrown if they were too few.
   *
   * @param movedSoFar hears the count each time that it rises
   * @return how many have moved
   */
  public long moveAll(
      Volume volume,
      PrimitiveIterator.OfInt indexes,
      long limit,
      Pool to,
      MoveBudget budget,
      LongConsumer movedSoFar)
      throws IOException {
    long moved = 0;
    IOException unreadable = null;
    while (moved < limit && indexes.hasNext()) {
      MoveBatch batch = new MoveBatch(volume, to, budget, versions, movedBytes);
      try {
        batch.run(indexes, limit - moved);
      } finally {
        for (Extent extent : batch.moved()) {
          extent.heat().recordMove(clock.millis() / 1000);
          movedSoFar.accept(++moved);
        }
      }
      unreadable = unreadable == null ? batch.unreadable() : unreadable;
    }
    if (unreadable != null && moved < limit) {
      throw unreadable;
    }
    return moved;
  }

  /** The bytes copied so far. Chunks that hold no data are not copied. */
  public long movedBytes() {
    return movedBytes.get();
  }
}
