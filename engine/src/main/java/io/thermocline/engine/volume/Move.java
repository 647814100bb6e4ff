package io.thermocline.engine.volume;

import io.thermocline.engine.pool.SlotRecord;
import io.thermocline.engine.pool.Slots;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One extent's way to a slot on another pool. A {@link MoveBatch} puts the steps in order.
 *
 * <p>Writes go on at the source during the copy, and the chunks that they change are copied again.
 * After a few rounds of that, writes are held for the last one, so that a hot extent does move.
 * Each chunk is checked on the way. A damaged one goes along, with its mark.
 */
final class Move {
  private static final int ROUNDS_BEFORE_HOLDING = 3;

  private final Extent extent;
  private final Slots source;
  private final int sourceSlot;
  private final Holding destination;
  private final Slots target;
  private final int targetSlot;
  private final Pace pace;
  private final AtomicLong copiedBytes;

  /** The chunks that are known to have changed since they were copied. */
  private long stale;

  /** The extent as it was when its sums went to the target, unless it had changed by then. */
  private Integrity.@Nullable View summed;

  private int seal;
  private long version;
  private boolean recorded;
  private boolean relocated;

  Move(Extent extent, VolumeSpace.Reservation reservation, Pace pace, AtomicLong copiedBytes) {
    this.extent = extent;
    this.pace = pace;
    this.copiedBytes = copiedBytes;
    source = extent.pool().slots();
    sourceSlot = extent.stored().slot();
    destination = reservation.holding();
    target = destination.pool().slots();
    targetSlot = reservation.slot();
  }

  Extent extent() {
    return extent;
  }

  Slots source() {
    return source;
  }

  int sourceSlot() {
    return sourceSlot;
  }

  int targetSlot() {
    return targetSlot;
  }

  boolean relocated() {
    return relocated;
  }

  /** The first round, which syncs nothing. */
  void copyAll() throws IOException {
    extent.takeChanged();
    // A write that overlaps the copy in time shows in takeChanged once it has ended.
    copy(-1L, false);
    extent.hold();
    try {
      if (findStale() == 0) {
        seal = Checking.copySums(extent, target, targetSlot);
        summed = extent.integrity().view();
      }
    } finally {
      extent.release();
    }
  }

  /** Whether the first round has left nothing to do. Only under a hold is a yes certain. */
  boolean isUnchanged() {
    return findStale() == 0 && extent.integrity().view().equals(summed);
  }

  /** The further rounds, once the first is synced. Unless it fails, the extent is then held. */
  void catchUpAndHold() throws IOException {
    for (int round = 1; ; round++) {
      boolean ready = false;
      extent.hold();
      try {
        if (findStale() == 0 || round == ROUNDS_BEFORE_HOLDING) {
          copyStaleAndSync(true);
          seal = Checking.copySums(extent, target, targetSlot);
          ready = true;
          return;
        }
      } finally {
        if (!ready) {
          extent.release();
        }
      }
      copyStaleAndSync(false);
    }
  }

  private long findStale() {
    stale = (stale | extent.takeChanged()) & extent.written();
    return stale;
  }

  private void copyStaleAndSync(boolean writesHeld) throws IOException {
    long chunks = stale;
    stale = 0;
    if (chunks != 0) {
      copy(chunks, writesHeld);
      target.flush();
    }
  }

  private void copy(long wanted, boolean writesHeld) throws IOException {
    Pieces.forEach(
        wanted & extent.written(),
        (offset, piece) -> {
          int length = (int) piece.byteSize();
          if (writesHeld) {
            pace.urgentPiece(length);
            Checking.readAsIs(extent, offset, piece, true);
            target.write(targetSlot, offset, piece, 0, length);
            copiedBytes.addAndGet(length);
          } else {
            pace.beforePiece(length);
            copyInSteps(offset, piece);
            copiedBytes.addAndGet(length);
            pace.afterPiece();
          }
        });
  }

  private void copyInSteps(int offset, MemorySegment piece) throws IOException {
    int length = (int) piece.byteSize();
    for (int at = 0, step = pace.readBytes(); at < length; at += step) {
      Checking.readAsIs(extent, offset + at, piece.asSlice(at, Math.min(step, length - at)), false);
    }
    for (int at = 0, step = pace.writeBytes(); at < length; at += step) {
      target.write(targetSlot, offset + at, piece, at, Math.min(step, length - at));
    }
  }

  /** Under a hold: the record for the target slot, which counts as written from here on. */
  SlotRecord record(long newVersion) {
    version = newVersion;
    recorded = true;
    return extent.record(version, extent.written()).withSeal(isSealed() ? seal : 0);
  }

  /** Under the same hold, once that record is durable. */
  void relocate() {
    boolean sealed = isSealed();
    extent.relocate(destination, targetSlot, version);
    extent.integrity().replace(seal, sealed);
    relocated = true;
  }

  private boolean isSealed() {
    return seal != 0 && extent.integrity().sealed();
  }

  /** Whatever the outcome. */
  void end() {
    if (!recorded) {
      target.abandon(targetSlot);
    }
    extent.endMove();
  }
}
