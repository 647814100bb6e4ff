package io.thermocline.engine.pool;

import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.disk.AnyAlignmentDisk;
import io.thermocline.engine.disk.Disk;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongUnaryOperator;

/**
 * A pool's slots: their data, their records, and when both become durable.
 *
 * <p>The first write to a chunk is recorded before it is acknowledged, so it outlives the process.
 * No sync lies between the data and that record, so a power loss could keep the record and lose the
 * data, laying open whatever the slot held before. A chunk is therefore only <em>written</em> at
 * first, and becomes <em>synced</em> in a flush. After a power loss only synced chunks count.
 *
 * <p>Flushes are numbered. Whoever has changed something takes a {@link #ticket}, and {@link
 * #flush(long)} returns at once if another caller's flush has covered it.
 */
public final class Slots {
  /** What {@link #allocate} returns when the pool is full. */
  public static final int NONE = FreeSlots.NONE;

  private static final int DUPLICATIONS_AT_ONCE = 4;

  private final FailStopDisk disk;
  private final Disk data;
  private final long firstSlotOffset;
  private final SlotTable table;
  private final FreeSlots free;
  private final SumTable sums;
  private final Set<Integer> faulty = ConcurrentHashMap.newKeySet();
  private final CachedChunks cached;
  private final Semaphore duplications = new Semaphore(DUPLICATIONS_AT_ONCE);

  private final AtomicLong flushesStarted = new AtomicLong();
  private final Object flushTurn = new Object();
  private boolean flushing;
  private volatile long flushesCompleted;

  private final UnsyncedChunks unsynced;

  Slots(FailStopDisk disk, Geometry geometry, Checksums checksums, BitSet used) {
    this.disk = disk;
    data = new AnyAlignmentDisk(disk);
    firstSlotOffset = geometry.slotOffset(0);
    table = new SlotTable(disk, geometry, checksums);
    unsynced = new UnsyncedChunks(geometry.slotCount());
    cached = new CachedChunks(geometry.slotCount());
    free = new FreeSlots(geometry.slotCount(), used);
    sums = new SumTable(disk, geometry, checksums);
  }

  public SumTable sums() {
    return sums;
  }

  /**
   * Turns to copy a shared extent from here. Each takes a large buffer, and any write can be one.
   */
  public Semaphore duplications() {
    return duplications;
  }

  /** Counts a slot in which the disk has failed a request, or has changed the data. */
  public void noteFault(int slot) {
    faulty.add(slot);
  }

  int faults() {
    return faulty.size();
  }

  /**
   * Reserves a slot, or returns {@link #NONE}. Nothing on the disk says so until it is recorded.
   */
  public int allocate() throws IOException {
    int slot = free.take();
    while (slot == NONE && free.anyLeft()) {
      flush();
      slot = free.take();
    }
    return slot;
  }

  public void read(int slot, int offsetBytes, MemorySegment buffer, long bufferOffset, int length)
      throws IOException {
    try {
      data.read(position(slot, offsetBytes), buffer, bufferOffset, length);
    } catch (IOException e) {
      noteFault(slot);
      throw e;
    }
    // A write that never arrived leaves older data, or what the slot's last owner had there.
    if (disk.syncFailed() && cached.containsAny(slot, offsetBytes, length)) {
      throw new IOException(
          "data that was never flushed may be lost: " + disk.failure().orElse("a sync failed"));
    }
  }

  /** Writes data. One that {@link #splitsBlocks} must not overlap in time with another here. */
  public void write(int slot, int offsetBytes, MemorySegment buffer, long bufferOffset, int length)
      throws IOException {
    disk.checkRunning();
    try {
      data.write(position(slot, offsetBytes), buffer, bufferOffset, length);
    } catch (IOException e) {
      if (!(e instanceof NoSpaceException)) {
        noteFault(slot);
      }
      throw e;
    }
    cached.add(slot, offsetBytes, length);
  }

  /** Fails if the pool has stopped, after which its records may differ from what was reported. */
  public void checkWritable() throws IOException {
    disk.checkRunning();
  }

  /** Whether a write of this range has to read and rewrite bytes beside it. */
  public boolean splitsBlocks(int offsetBytes, int lengthBytes) {
    return (offsetBytes | lengthBytes) % disk.blockBytes() != 0;
  }

  /** Records that these chunks of an extent now hold data, beside any that did. */
  public void recordWritten(
      int slot, long layer, int extentIndex, long version, long chunks, long period, long damaged)
      throws IOException {
    table.addWritten(slot, layer, extentIndex, version, chunks, period, damaged);
    unsynced.add(slot, version, chunks);
  }

  /** The same for the chunks in {@code added.written()}. The record is left without a seal. */
  public void recordWritten(int slot, SlotRecord added) throws IOException {
    recordWritten(
        slot,
        added.layer(),
        added.extentIndex(),
        added.version(),
        added.written(),
        added.period(),
        added.damaged());
  }

  /** Changes the period of a slot that has a record. */
  public void recordPeriod(int slot, LongUnaryOperator change) throws IOException {
    table.change(slot, (_, before) -> before.withPeriod(change.applyAsLong(before.period())));
  }

  /** Sets the seal of a slot that has a record, or with zero takes it off. */
  public void recordSeal(int slot, int seal) throws IOException {
    table.change(slot, (_, before) -> before.withSeal(seal));
  }

  /** Changes which chunks are damaged, in a slot that has a record. */
  public void recordDamaged(int slot, long now, long noLonger) throws IOException {
    table.change(slot, (_, before) -> before.withDamaged((before.damaged() & ~noLonger) | now));
  }

  /** Records that these chunks hold no data. */
  public void recordErased(int slot, long chunks) throws IOException {
    table.change(
        slot, (_, before) -> before.withChunks(before.written() & ~chunks, before.synced()));
  }

  /** Replaces a slot's record. Its synced chunks must have been flushed. */
  public void record(int slot, SlotRecord record) throws IOException {
    table.change(slot, (_, _) -> record);
  }

  /** The same for several, by slot. */
  public void record(NavigableMap<Integer, SlotRecord> records) throws IOException {
    change(records.navigableKeySet(), (slot, _) -> Objects.requireNonNull(records.get(slot)));
  }

  private void change(NavigableSet<Integer> slots, SlotTable.Change change) throws IOException {
    table.changeAll(
        from -> Objects.requireNonNullElse(slots.ceiling(from), SlotWords.NONE), change);
  }

  /** Clears the slots' records. They are given out again after the next flush. */
  public void free(Collection<Integer> slots) throws IOException {
    change(new TreeSet<>(slots), (_, _) -> SlotRecord.FREE);
    free.quarantine(slots);
  }

  /** Gives back a slot that was allocated and never recorded. */
  public void abandon(int slot) {
    free.quarantine(List.of(slot));
  }

  /** Names the flush that will cover every change that is complete now. */
  public long ticket() {
    return flushesStarted.get() + 1;
  }

  /** Makes every change that is complete now durable. */
  public void flush() throws IOException {
    flush(ticket());
  }

  /** Makes durable what was complete when the ticket was taken. */
  public void flush(long ticket) throws IOException {
    if (flushesCompleted >= ticket || !awaitTurnToFlush(ticket)) {
      return;
    }
    try {
      disk.checkRunning();
      // 1. Count first, collect second. The other way round, a change could slip in between with a
      //    ticket for this flush, and be left out of it.
      long number = flushesStarted.incrementAndGet();
      boolean anyChunks = unsynced.collect();
      BitSet cleared = free.drainCleared();
      // 2. The data, and the cleared records.
      cached.syncBegins();
      disk.sync();
      cached.syncSucceeded();
      if (anyChunks) {
        // 3. Before step 2, this could vouch for data that a power loss then takes.
        unsynced.recordCollectedIn(table);
        // 4. Without this, a power loss could leave the chunks unsynced, and they would be dropped.
        disk.sync();
      }
      free.release(cleared);
      flushesCompleted = number;
    } finally {
      synchronized (flushTurn) {
        flushing = false;
        flushTurn.notifyAll();
      }
    }
  }

  /** Returns false as soon as another flush has covered the ticket, even if a later one runs. */
  private boolean awaitTurnToFlush(long ticket) {
    boolean interrupted = false;
    synchronized (flushTurn) {
      while (flushing && flushesCompleted < ticket) {
        interrupted |= Monitors.await(flushTurn);
      }
      Monitors.restoreInterrupt(interrupted);
      boolean needed = flushesCompleted < ticket;
      flushing |= needed;
      return needed;
    }
  }

  /** Whether a power loss now would drop a chunk that has been written. */
  public boolean hasUnsyncedChunks() {
    return !unsynced.isEmpty();
  }

  FreeSlots freeSlots() {
    return free;
  }

  private long position(int slot, int offsetBytes) {
    return firstSlotOffset + (long) slot * Pool.SLOT_BYTES + offsetBytes;
  }
}
