package io.thermocline.engine.pool;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.disk.Disk;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The passes over a whole slot table: writing an empty one, and recovering one at start. */
final class TableScan {
  private static final Logger LOG = LoggerFactory.getLogger(TableScan.class);
  private static final int BATCH_BYTES = 1 << 20;
  private static final int BATCH_SLOTS = BATCH_BYTES / SlotRecord.BYTES;

  private final Disk disk;
  private final Geometry geometry;
  private final Checksums checksums;
  private final MemorySegment primary;
  private final List<Repair> repairs = new ArrayList<>();
  private int repaired;

  /** A batch that is to be written again, and to which of the copies. */
  private record Repair(int firstSlot, ByteBuffer records, boolean first, boolean second) {}

  TableScan(Disk disk, Geometry geometry, Checksums checksums) {
    this.disk = disk;
    this.geometry = geometry;
    this.checksums = checksums;
    primary = Buffers.allocate(batchBytes(0));
  }

  void format() throws IOException {
    for (int first = 0; first < geometry.slotCount(); first += BATCH_SLOTS) {
      encodeFree(first);
      for (int copy = 0; copy < Geometry.COPIES; copy++) {
        write(copy, first);
      }
    }
  }

  /**
   * Gives each slot in use to {@code found}, as {@link #repair} will leave it, and returns their
   * numbers. The first copy counts wherever it is intact. This only reads.
   *
   * @param cacheSurvived whether the disk has kept, and by now synced, all that was written to it.
   *     If not, an unsynced chunk may hold what its slot held before, and is dropped
   */
  BitSet load(boolean cacheSurvived, Consumer<StoredExtent> found) throws IOException {
    BitSet used = new BitSet();
    MemorySegment mirror = Buffers.allocate(primary.byteSize());
    ByteBuffer mirrored = Buffers.view(mirror);
    ByteBuffer records = onHeap(batchBytes(0));
    for (int first = 0; first < geometry.slotCount(); first += BATCH_SLOTS) {
      read(0, first, primary);
      read(1, first, mirror);
      records.put(0, Buffers.view(primary), 0, records.capacity());
      boolean changed = false;
      for (int slot = first; slot < batchEnd(first); slot++) {
        int at = (slot - first) * SlotRecord.BYTES;
        changed |= recover(records, mirrored, at, slot, cacheSurvived);
        SlotRecord record = SlotRecord.decode(records, at);
        if (!record.free()) {
          used.set(slot);
          found.accept(new StoredExtent(slot, record));
        }
      }
      int length = (batchEnd(first) - first) * SlotRecord.BYTES;
      boolean differs = records.slice(0, length).mismatch(mirrored.slice(0, length)) >= 0;
      if (changed || differs) {
        repairs.add(new Repair(first, onHeap(length).put(0, records, 0, length), changed, differs));
      }
    }
    return used;
  }

  /** Makes one record what it is to be, and returns whether that has changed it. */
  private boolean recover(
      ByteBuffer records, ByteBuffer mirrored, int at, int slot, boolean cacheSurvived)
      throws IOException {
    boolean broken = !SlotRecord.intact(records, at, slot, checksums);
    if (broken) {
      if (!SlotRecord.intact(mirrored, at, slot, checksums)) {
        throw Pools.damaged(disk, "the record of slot " + slot);
      }
      records.put(at, mirrored, at, SlotRecord.BYTES);
      repaired++;
    }
    boolean unsynced = SlotRecord.hasUnsyncedChunks(records, at);
    if (unsynced) {
      SlotRecord record = SlotRecord.decode(records, at);
      long kept = cacheSurvived ? record.written() : record.synced();
      record.withChunks(kept, kept).encode(records, at, slot, checksums);
    }
    return broken || unsynced;
  }

  private static ByteBuffer onHeap(int bytes) {
    return ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Leaves both copies equal, and with no chunk that is written but not synced. */
  void repair() throws IOException {
    ByteBuffer records = Buffers.view(primary);
    for (Repair batch : repairs) {
      primary.fill((byte) 0);
      for (int slot = batch.firstSlot; slot < batchEnd(batch.firstSlot); slot++) {
        int at = (slot - batch.firstSlot) * SlotRecord.BYTES;
        SlotRecord record = SlotRecord.decode(batch.records, at);
        (record.free() ? SlotRecord.FREE : record).encode(records, at, slot, checksums);
      }
      if (batch.first) {
        write(0, batch.firstSlot);
      }
      if (batch.second) {
        write(1, batch.firstSlot);
      }
    }
    repairs.clear();
    if (repaired > 0) {
      LOG.warn("Repaired {} slot records on {} from their copies", repaired, disk.location());
    }
  }

  private void encodeFree(int firstSlot) {
    ByteBuffer records = Buffers.view(primary);
    for (int slot = firstSlot; slot < batchEnd(firstSlot); slot++) {
      SlotRecord.FREE.encode(records, (slot - firstSlot) * SlotRecord.BYTES, slot, checksums);
    }
  }

  /** A page that cannot be read comes back as zeros, which no record passes for. */
  private void read(int copy, int firstSlot, MemorySegment into) {
    long start = offset(copy, firstSlot);
    int length = batchBytes(firstSlot);
    try {
      disk.read(start, into, 0, length);
    } catch (IOException batchFailure) {
      LOG.warn("Reading a slot table page by page: {}", batchFailure.getMessage());
      for (int at = 0; at < length; at += Disk.PAGE_BYTES) {
        try {
          disk.read(start + at, into, at, Disk.PAGE_BYTES);
        } catch (IOException _) {
          into.asSlice(at, Disk.PAGE_BYTES).fill((byte) 0);
        }
      }
    }
  }

  private void write(int copy, int firstSlot) throws IOException {
    disk.write(offset(copy, firstSlot), primary, 0, batchBytes(firstSlot));
  }

  private long offset(int copy, int slot) {
    return geometry.tableOffset(copy) + (long) slot * SlotRecord.BYTES;
  }

  private int batchEnd(int firstSlot) {
    return Math.min(firstSlot + BATCH_SLOTS, geometry.slotCount());
  }

  private int batchBytes(int firstSlot) {
    return (int) Math.min(BATCH_BYTES, geometry.tableBytes() - (long) firstSlot * SlotRecord.BYTES);
  }
}
