package io.thermocline.engine.pool;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.disk.Disk;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/** Times a few scattered reads, to give a pool a speed before it has any traffic. */
final class SpeedProbe {
  private static final int READS = 9;

  private SpeedProbe() {}

  /** The median. A read that fails counts with the time that it took. */
  static long serviceNanos(Disk disk, Geometry geometry, List<StoredExtent> stored) {
    MemorySegment page = Buffers.allocate(Disk.PAGE_BYTES);
    SplittableRandom random = new SplittableRandom(disk.powerCycle());
    long[] nanos = new long[READS];
    for (int i = 0; i < READS; i++) {
      long offsetBytes = target(disk, geometry, stored, random);
      long start = System.nanoTime();
      try {
        disk.read(offsetBytes, page, 0, Disk.PAGE_BYTES);
      } catch (IOException _) {
        // One bad sector is no reason to keep the rest of the pool's data from its users.
      }
      nanos[i] = System.nanoTime() - start;
    }
    Arrays.sort(nanos);
    return nanos[READS / 2];
  }

  /** A hole in a file is read without the disk, so in a file only written bytes will do. */
  private static long target(
      Disk disk, Geometry geometry, List<StoredExtent> stored, SplittableRandom random) {
    if (!disk.sparse()) {
      return geometry.slotOffset(random.nextInt(geometry.slotCount()));
    }
    if (!stored.isEmpty()) {
      StoredExtent extent = stored.get(random.nextInt(stored.size()));
      long written = extent.record().written();
      if (written != 0) {
        return geometry.slotOffset(extent.slot())
            + (long) Long.numberOfTrailingZeros(written) * Pool.CHUNK_BYTES;
      }
    }
    return geometry.tableOffset(random.nextInt(Geometry.COPIES))
        + random.nextLong(geometry.tableBytes() / Disk.PAGE_BYTES) * Disk.PAGE_BYTES;
  }
}
