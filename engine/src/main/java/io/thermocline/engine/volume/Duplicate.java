package io.thermocline.engine.volume;

import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.pool.SlotRecord;
import io.thermocline.engine.pool.Slots;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * A volume's own copy of a shared extent, on its way into a slot. The caller holds the original.
 * Chunks are checked as in a move, and keep their checksums and marks.
 */
final class Duplicate {
  private final Extent original;
  private final VolumeSpace.Reservation place;
  private final Slots target;
  private long unreadable;
  private int seal;
  private @Nullable IOException failure;

  Duplicate(Extent original, VolumeSpace.Reservation place) {
    this.original = original;
    this.place = place;
    target = place.holding().pool().slots();
  }

  /**
   * 1. The data, and a sync. Without that, a power loss could leave the record over other bytes.
   *
   * @param replaced the chunks that are about to be overwritten or trimmed. It fails if any other
   *     cannot be read, as that may pass
   * @param fromReplica whether another replica has the extent. If a replaced chunk cannot be read
   *     this is then a repair, and the other bad ones come along as damaged, to be repaired next
   */
  void fill(long replaced, boolean fromReplica) throws IOException {
    Semaphore turns = original.pool().slots().duplications();
    turns.acquireUninterruptibly();
    try {
      Pieces.forEach(original.written(), this::copy);
    } finally {
      turns.release();
    }
    boolean repair = fromReplica && (unreadable & replaced) != 0;
    long lost = unreadable & ~replaced & ~original.integrity().damaged();
    if (failure != null && lost != 0 && !repair) {
      throw failure;
    }
    seal = Checking.copySums(original, target, place.slot());
    target.flush();
  }

  private void copy(int offset, MemorySegment piece) throws IOException {
    try {
      Checking.readAsIs(original, offset, piece, true);
    } catch (IOException e) {
      failure = e;
      blankUnreadable(offset, piece, e);
    }
    target.write(place.slot(), offset, piece, 0, (int) piece.byteSize());
  }

  /** The buffer has another volume's bytes there. */
  private void blankUnreadable(int offset, MemorySegment piece, IOException cause)
      throws IOException {
    long bad = original.integrity().unreadable() & Chunks.touched(offset, (int) piece.byteSize());
    if (bad == 0) {
      throw cause;
    }
    unreadable |= bad;
    for (int at = 0; at < piece.byteSize(); at += Pool.CHUNK_BYTES) {
      if (Chunks.contains(bad, offset + at)) {
        piece.asSlice(at, Pool.CHUNK_BYTES).fill((byte) 0);
      }
    }
  }

  /** 2. The record. Until a flush, a power loss may bring the original back, which is the same. */
  Extent commit(long layer, long version) throws IOException {
    long chunks = original.written();
    SlotRecord record =
        new SlotRecord(layer, original.index(), version, chunks, chunks, original.period())
            .withDamaged(original.integrity().damaged() | unreadable);
    try {
      target.record(place.slot(), record);
    } finally {
      place.holding().needsFlush();
    }
    Extent copy = new Extent(place.holding(), place.slot(), record);
    copy.integrity().replace(seal, false);
    copy.heat().copyFrom(original.heat());
    return copy;
  }
}
