package io.thermocline.engine.pool;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.disk.Disk;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;

/**
 * Changes slot records on the disk. Nothing here syncs.
 *
 * <p>A record is changed by writing its whole page again. The other records in it keep their bytes,
 * so a torn write leaves each record old or new. Only recently used pages stay in memory.
 *
 * <p>Changes to one page share its writes. Each is made in memory, and then waits for a write that
 * began after it. If none is under way, it makes that write itself, from a copy of the page.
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

  /** Its monitor guards the fields, and is held during I/O only to load it. */
  private static final class Page {
    final MemorySegment memory = Buffers.allocate(Disk.PAGE_BYTES);
    final ByteBuffer bytes = Buffers.view(memory);
    final MemorySegment outgoing = Buffers.allocate(Disk.PAGE_BYTES);
    final Checksums.Sealer sealer;
    int number = -1;
    long changes;
    long changesWritten;
    boolean writing;
    boolean needsBothCopies;

    /** Set while another page waits for this place, which no new change may then prolong. */
    boolean wanted;

    Page(Checksums checksums) {
      sealer = checksums.sealer(bytes);
    }
  }

  SlotTable(FailStopDisk disk, Geometry geometry, Checksums checksums) {
    this.disk = disk;
    this.geometry = geometry;
    this.checksums = checksums;
    cache = new Page[(int) Math.min(CACHED_PAGES, geometry.tableBytes() / Disk.PAGE_BYTES)];
    Arrays.setAll(cache, _ -> new Page(checksums));
  }

  /** Changes one record in both copies of the table. */
  void change(int slot, Change change) throws IOException {
    changeAll(from -> from <= slot ? slot : SlotWords.NONE, change);
  }

  /**
   * The same for many, writing each page once.
   *
   * @param slots gives the first of them from a slot on, or {@link SlotWords#NONE}
   */
  void changeAll(IntUnaryOperator slots, Change change) throws IOException {
    for (int slot = slots.applyAsInt(0); slot != SlotWords.NONE; ) {
      int number = slot / RECORDS_PER_PAGE;
      Page page = cache[number % cache.length];
      long made;
      synchronized (page) {
        bringIn(page, number);
        do {
          int at = slot % RECORDS_PER_PAGE * SlotRecord.BYTES;
          change
              .apply(slot, SlotRecord.decode(page.bytes, at))
              .encode(page.bytes, at, slot, checksums);
          slot = slots.applyAsInt(slot + 1);
        } while (slot != SlotWords.NONE && slot / RECORDS_PER_PAGE == number);
        page.needsBothCopies = true;
        made = ++page.changes;
      }
      write(page, made);
    }
  }

  /**
   * For a first write, which allocates nothing, and needs the first copy only. The flush that makes
   * the chunks count brings the second up to date.
   */
  void addWritten(
      int slot, long layer, int extentIndex, long version, long chunks, long period, long damaged)
      throws IOException {
    int number = slot / RECORDS_PER_PAGE;
    int at = slot % RECORDS_PER_PAGE * SlotRecord.BYTES;
    Page page = cache[number % cache.length];
    long made;
    synchronized (page) {
      bringIn(page, number);
      SlotRecord.addWritten(page.bytes, at, layer, extentIndex, version, chunks, period, damaged);
      page.sealer.seal(at, SlotRecord.BYTES, slot);
      made = ++page.changes;
    }
    write(page, made);
  }

  /** Under the page's monitor. */
  private void bringIn(Page page, int number) throws IOException {
    boolean interrupted = false;
    while (page.changesWritten < page.changes
        && (page.wanted || page.number != number)
        && disk.failure().isEmpty()) {
      page.wanted = true;
      interrupted |= Monitors.await(page);
    }
    Monitors.restoreInterrupt(interrupted);
    disk.checkRunning();
    page.wanted = false;
    if (page.number != number) {
      try {
        page.number = -1;
        load(page, number);
      } catch (IOException e) {
        throw disk.stop(e);
      }
    }
  }

  /** Returns once the page is on the disk with so many changes. */
  private void write(Page page, long changes) throws IOException {
    long covered;
    long offsetBytes;
    int copies;
    synchronized (page) {
      boolean interrupted = false;
      while (page.writing && page.changesWritten < changes) {
        interrupted |= Monitors.await(page);
      }
      Monitors.restoreInterrupt(interrupted);
      if (page.changesWritten >= changes) {
        return;
      }
      page.writing = true;
      MemorySegment.copy(page.memory, 0, page.outgoing, 0, Disk.PAGE_BYTES);
      covered = page.changes;
      offsetBytes = (long) page.number * Disk.PAGE_BYTES;
      copies = page.needsBothCopies ? Geometry.COPIES : 1;
      page.needsBothCopies = false;
    }
    boolean written = false;
    try {
      for (int copy = 0; copy < copies; copy++) {
        disk.write(geometry.tableOffset(copy) + offsetBytes, page.outgoing, 0, Disk.PAGE_BYTES);
      }
      written = true;
    } catch (IOException e) {
      // So each of those that wait fails too, as it tries for itself.
      throw disk.stop(e);
    } finally {
      if (!written && disk.failure().isEmpty()) {
        var _ = disk.stop(new IOException("a write of the slot table was broken off"));
      }
      synchronized (page) {
        page.changesWritten = written ? covered : page.changesWritten;
        page.writing = false;
        page.notifyAll();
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
