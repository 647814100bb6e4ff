package io.thermocline.engine.volume;

import static io.thermocline.engine.pool.Pool.CHUNK_BYTES;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.pool.Slots;
import io.thermocline.engine.pool.Sums;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads an extent's chunks, and compares them with their sums.
 *
 * <p>The first look keeps no write waiting, so whatever it finds amiss may be a write's doing. It
 * is looked at again under a hold, one chunk at a time, and only that look marks a chunk.
 */
final class Checking {
  private static final Logger LOG = LoggerFactory.getLogger(Checking.class);

  private Checking() {}

  /** Reads like a pod, and fails where the bytes are damaged. */
  static void read(Extent extent, int offset, MemorySegment buffer) throws IOException {
    int length = (int) buffer.byteSize();
    int start = offset / CHUNK_BYTES * CHUNK_BYTES;
    long span = Buffers.roundUp(offset + length, CHUNK_BYTES) - start;
    MemorySegment whole = span == length ? buffer : Buffers.allocate(span);
    extent.refuse(readAsIs(extent, start, whole, false));
    if (span != length) {
      buffer.copyFrom(whole.asSlice(offset - start, length));
    }
  }

  /**
   * Reads whole chunks, the damaged ones too, and returns those.
   *
   * @param held whether the caller has a hold
   * @throws IOException if one is unreadable. The others have been checked all the same
   */
  static long readAsIs(Extent extent, int offset, MemorySegment buffer, boolean held)
      throws IOException {
    if (looksSound(extent, offset, buffer)) {
      return 0;
    }
    if (!held) {
      extent.hold();
    }
    try {
      return examine(extent, offset, buffer);
    } finally {
      if (!held) {
        extent.release();
      }
    }
  }

  private static boolean looksSound(Extent extent, int offset, MemorySegment buffer) {
    long wanted = Chunks.touched(offset, (int) buffer.byteSize());
    Extent.Place place = extent.place();
    Integrity.View before = extent.integrity().view();
    if (((before.damaged() | extent.integrity().unreadable()) & wanted) != 0) {
      return false;
    }
    try {
      long written = place.written();
      ChunkIo.read(
          place.slots(), place.slot(), written, offset, buffer, 0, (int) buffer.byteSize());
      long checked = wanted & written & ~before.outdated();
      if (before.seal() != 0 && checked != 0) {
        Sums sums = place.slots().sums().read(place.slot(), before.seal()).orElse(null);
        if (sums == null || mismatches(sums, checked, offset, buffer) != 0) {
          return false;
        }
      }
      return extent.place().stamp() == place.stamp();
    } catch (IOException _) {
      return false;
    }
  }

  private static long examine(Extent extent, int offset, MemorySegment buffer) throws IOException {
    Extent.Place place = extent.place();
    long wanted = Chunks.touched(offset, (int) buffer.byteSize()) & place.written();
    long unreadable = 0;
    IOException failure = null;
    for (int at = 0; at < buffer.byteSize(); at += CHUNK_BYTES) {
      try {
        ChunkIo.read(place.slots(), place.slot(), wanted, offset + at, buffer, at, CHUNK_BYTES);
      } catch (IOException e) {
        unreadable |= Chunks.touched(offset + at, CHUNK_BYTES);
        failure = e;
      }
    }
    long read = wanted & ~unreadable;
    extent.noteReads(read, unreadable);
    if (read != 0) {
      Sums sums = sumsOf(extent);
      long wrong = mismatches(sums, read, offset, buffer);
      if ((wrong & ~extent.integrity().damaged()) != 0) {
        place.slots().noteFault(place.slot());
        LOG.error("{} does not match its checksum", extent.describe(wrong));
      }
      // A chunk that matches after all was only read wrongly, as over a bad cable.
      extent.markDamaged(wrong, read & sums.covered() & ~wrong);
    }
    if (failure != null) {
      throw failure;
    }
    return extent.integrity().damaged() & wanted;
  }

  /** Under a hold: the sums that are in force. If they are lost, the extent will get new ones. */
  static Sums sumsOf(Extent extent) {
    Extent.Place place = extent.place();
    Integrity.View view = extent.integrity().view();
    if (view.seal() == 0) {
      return new Sums();
    }
    Sums sums = null;
    for (int attempt = 0; sums == null && attempt < 2; attempt++) {
      try {
        sums = place.slots().sums().read(place.slot(), view.seal()).orElse(null);
      } catch (IOException _) {
        place.slots().noteFault(place.slot());
      }
    }
    if (sums == null) {
      LOG.warn("The checksums of {} are lost, and will be made anew", extent.describe(-1L));
      extent.integrity().replace(0, view.sealed());
      return new Sums();
    }
    sums.keepOnly(place.written() & ~view.outdated());
    return sums;
  }

  /** Under a hold: gives a copy in another slot those sums. Returns their seal, or zero if none. */
  static int copySums(Extent extent, Slots target, int slot) throws IOException {
    Sums sums = sumsOf(extent);
    if (sums.covered() == 0 || !target.sums().exists()) {
      return 0;
    }
    target.sums().write(slot, sums);
    return sums.seal();
  }

  private static long mismatches(Sums sums, long chunks, int offset, MemorySegment buffer) {
    long wrong = 0;
    for (long left = chunks & sums.covered(); left != 0; left &= left - 1) {
      int chunk = Long.numberOfTrailingZeros(left);
      if (!sums.matches(chunk, buffer.asSlice((long) chunk * CHUNK_BYTES - offset, CHUNK_BYTES))) {
        wrong |= 1L << chunk;
      }
    }
    return wrong;
  }

  /** Checks some chunks for the marks' sake, and returns how many bytes it has read. */
  static long check(Extent extent, long chunks) throws IOException {
    long wanted = chunks & extent.written();
    Pieces.forEach(
        wanted,
        (offset, piece) -> {
          try {
            readAsIs(extent, offset, piece, false);
          } catch (IOException _) {
            // The extent has noted it.
          }
        });
    return (long) Long.bitCount(wanted) * CHUNK_BYTES;
  }
}
