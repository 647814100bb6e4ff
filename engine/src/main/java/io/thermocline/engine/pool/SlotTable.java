package io.thermocline.engine.pool;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.disk.Disk;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.NavigableSet;

/**
 * Changes slot records on the disk. Nothing here syncs.
 *
 * <p>A record is changed by writing its whole page again. The other records in it keep their bytes,
 * so a torn write leaves each record old or new. Only recently used pages stay in memory.
 */
final class SlotTable {
  private static final int RECORDS_PER_PAGE = Disk.PAGE_BYTES / SlotRecord.BYTES;
  private static final int CACHED_PAGES = 256;

  private final FailStopDisk disk;
  private final Geometry geometry;
  private final Checksums checksums;
  private final Page[] cache;

  /** Gives a slot's new record. It runs while no one else can change that slot. */
  interface Change {
    SlotRecord apply(int slot, SlotRecord before);
  }

  private static final class Page {
    final MemorySegment memory;
    final ByteBuffer bytes;
    int number = -1;

    Page(MemorySegment memory) {
      this.memory = memory;
      bytes = Buffers.view(memory);
    }
  }

  SlotTable(FailStopDisk disk, Geometry geometry, Checksums checksums) {
    this.disk = disk;
    this.geometry = geometry;
    this.checksums = checksums;
    cache = new Page[(int) Math.min(CACHED_PAGES, geometry.tableBytes() / Disk.PAGE_BYTES)];
    MemorySegment memory = Buffers.allocate((long) cache.length * Disk.PAGE_BYTES);
    Arrays.setAll(
        cache, i -> new Page(memory.asSlice((long) i * Disk.PAGE_BYTES, Disk.PAGE_BYTES)));
  }

  /** Changes one record, in the first {@code copies} copies of the table. */
  void change(int slot, int copies, Change change) throws IOException {
    changePage(new int[] {slot}, copies, change);
  }

  /** Changes many records in both copies, writing each page once. */
  void change(NavigableSet<Integer> slots, Change change) throws IOException {
    for (Integer first = slots.ceiling(0); first != null; ) {
      int nextPage = (first / RECORDS_PER_PAGE + 1) * RECORDS_PER_PAGE;
      int[] onPage = slots.subSet(first, nextPage).stream().mapToInt(slot -> slot).toArray();
      changePage(onPage, Geometry.COPIES, change);
      first = slots.ceiling(nextPage);
    }
  }

  private void changePage(int[] slots, int copies, Change change) throws IOException {
    int number = slots[0] / RECORDS_PER_PAGE;
    long offsetBytes = (long) number * Disk.PAGE_BYTES;
    Page page = cache[number % cache.length];
    synchronized (page) {
      try {
        if (page.number != number) {
          load(page, number);
        }
        for (int slot : slots) {
          int at = slot % RECORDS_PER_PAGE * SlotRecord.BYTES;
          change
              .apply(slot, SlotRecord.decode(page.bytes, at))
              .encode(page.bytes, at, slot, checksums);
        }
        for (int copy = 0; copy < copies; copy++) {
          disk.write(geometry.tableOffset(copy) + offsetBytes, page.memory, 0, Disk.PAGE_BYTES);
        }
      } catch (IOException e) {
        page.number = -1;
        throw disk.stop(e);
      }
    }
  }

  /** Damage stops the pool before it can spread to the second copy. The next start repairs it. */
  private void load(Page page, int number) throws IOException {
    long offsetBytes = geometry.tableOffset(0) + (long) number * Disk.PAGE_BYTES;
    disk.read(offsetBytes, page.memory, 0, Disk.PAGE_BYTES);
    int first = number * RECORDS_PER_PAGE;
    int count = Math.min(RECORDS_PER_PAGE, geometry.slotCount() - first);
    for (int i = 0; i < count; i++) {
      if (!SlotRecord.intact(page.bytes, i * SlotRecord.BYTES, first + i, checksums)) {
        throw new IOException("the record of slot " + (first + i) + " is damaged");
      }
    }
    page.number = number;
  }
}
