package io.thermocline.engine.pool;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.disk.Disk;
import io.thermocline.placement.heat.Heat;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Iterator;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps heat over a restart: a list of records that ends at the first one that is not intact. It is
 * only advice, so it has one copy, and losing it loses no data.
 *
 * <pre>
 * 0     4        8       16     64
 * | crc | extent | layer | heat |
 * </pre>
 */
public final class HeatStore {
  private static final Logger LOG = LoggerFactory.getLogger(HeatStore.class);
  private static final int RECORD_BYTES = SlotRecord.BYTES;
  private static final int EXTENT = 4;
  private static final int LAYER = 8;
  private static final int HEAT = 16;
  private static final int BATCH_BYTES = 256 << 10;

  private final Disk disk;
  private final Geometry geometry;
  private final Checksums checksums;

  /** The heat of one extent of one layer. */
  public record Entry(long layer, int extentIndex, Heat heat) {}

  HeatStore(Disk disk, Geometry geometry, Checksums checksums) {
    this.disk = disk;
    this.geometry = geometry;
    this.checksums = checksums;
  }

  /** Replaces the list. There is room for an entry per slot. */
  public synchronized void save(Iterator<Entry> entries) throws IOException {
    MemorySegment batch = Buffers.allocate(batchBytes(0));
    ByteBuffer bytes = Buffers.view(batch);
    for (long start = 0; start < geometry.tableBytes(); start += BATCH_BYTES) {
      batch.fill((byte) 0);
      int length = batchBytes(start);
      int at = 0;
      for (; at < length && entries.hasNext(); at += RECORD_BYTES) {
        Entry entry = entries.next();
        bytes.putInt(at + EXTENT, entry.extentIndex).putLong(at + LAYER, entry.layer);
        entry.heat.writeTo(bytes.position(at + HEAT));
        checksums.seal(bytes, at, RECORD_BYTES, 0);
      }
      disk.write(geometry.heatOffset() + start, batch, 0, length);
      if (at < length) {
        return;
      }
    }
  }

  void load(Consumer<Entry> found) {
    MemorySegment batch = Buffers.allocate(batchBytes(0));
    ByteBuffer bytes = ByteBuffer.allocate(batchBytes(0)).order(ByteOrder.LITTLE_ENDIAN);
    try {
      for (long start = 0; start < geometry.tableBytes(); start += BATCH_BYTES) {
        disk.read(geometry.heatOffset() + start, batch, 0, batchBytes(start));
        bytes.put(0, Buffers.view(batch), 0, batchBytes(start));
        for (int at = 0; at < batchBytes(start); at += RECORD_BYTES) {
          if (!checksums.intact(bytes, at, RECORD_BYTES, 0)) {
            return;
          }
          Heat heat = new Heat();
          heat.readFrom(bytes.position(at + HEAT));
          found.accept(new Entry(bytes.getLong(at + LAYER), bytes.getInt(at + EXTENT), heat));
        }
      }
    } catch (IOException e) {
      LOG.warn("Going on without some of the saved heat: {}", e.getMessage());
    }
  }

  private int batchBytes(long start) {
    return (int) Math.min(BATCH_BYTES, geometry.tableBytes() - start);
  }
}
