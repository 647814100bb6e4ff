package io.thermocline.cli.demo;

import static io.thermocline.engine.block.BlockDevice.SECTOR_BYTES;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.MemorySegment;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicLong;

/**
 * What the volume should hold. Each sector's bytes follow from its place and from how often it has
 * been written, so data that is old, misplaced or lost differs from them.
 *
 * <p>Threads may call at once, unless one writes a range that another uses.
 */
final class Contents {
  private static final long NONE = Long.MAX_VALUE;
  private static final long ODD_MULTIPLIER = 0x9E37_79B9_7F4A_7C15L;

  private final int[] writesOfSector;
  private final AtomicLong firstWrongOffset = new AtomicLong(NONE);

  Contents(long sizeBytes) {
    writesOfSector = new int[Math.toIntExact(sizeBytes / SECTOR_BYTES)];
  }

  /** Fills the buffer with new data for the range, and expects that from now on. */
  void renew(long offsetBytes, MemorySegment buffer, int lengthBytes) {
    for (int at = 0; at < lengthBytes; at += SECTOR_BYTES) {
      int sector = (int) ((offsetBytes + at) / SECTOR_BYTES);
      writesOfSector[sector]++;
      long step = step(sector);
      long word = 0;
      for (int i = 0; i < SECTOR_BYTES; i += Long.BYTES) {
        word += step;
        buffer.set(JAVA_LONG, (long) at + i, word);
      }
    }
  }

  /** Compares every byte that a read returned. */
  void check(long offsetBytes, MemorySegment buffer, int lengthBytes) {
    for (int at = 0; at < lengthBytes; at += SECTOR_BYTES) {
      long step = step((int) ((offsetBytes + at) / SECTOR_BYTES));
      long word = 0;
      long difference = 0;
      for (int i = 0; i < SECTOR_BYTES; i += Long.BYTES) {
        word += step;
        difference |= word ^ buffer.get(JAVA_LONG, (long) at + i);
      }
      if (difference != 0) {
        firstWrongOffset.accumulateAndGet(offsetBytes + at, Math::min);
      }
    }
  }

  /** The lowest sector that any read got wrong, in bytes. */
  OptionalLong firstWrongOffset() {
    long offset = firstWrongOffset.get();
    return offset == NONE ? OptionalLong.empty() : OptionalLong.of(offset);
  }

  /** A sector's words are the multiples of this: zeros if never written, and else its own. */
  private long step(int sector) {
    int writes = writesOfSector[sector];
    return writes == 0 ? 0 : ((long) writes << 32 | sector) * ODD_MULTIPLIER;
  }
}
