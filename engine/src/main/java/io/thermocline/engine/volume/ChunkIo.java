package io.thermocline.engine.volume;

import static io.thermocline.engine.pool.Pool.CHUNK_BYTES;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.pool.Slots;
import java.io.IOException;
import java.lang.foreign.MemorySegment;

/**
 * Reads and writes a slot of which only some chunks hold data. The others hold whatever the slot's
 * last owner left, so they are never read, and their first write covers them whole.
 */
final class ChunkIo {
  private static final MemorySegment ZEROS = Buffers.allocate(CHUNK_BYTES);
  private static final ThreadLocal<MemorySegment> PADDED =
      ThreadLocal.withInitial(() -> Buffers.allocate(CHUNK_BYTES));

  private ChunkIo() {}

  static void read(
      Slots slots, int slot, long written, int offset, MemorySegment buffer, long at, int length)
      throws IOException {
    for (int done = 0; done < length; ) {
      int run = Chunks.runBytes(written, offset + done, length - done);
      if (Chunks.contains(written, offset + done)) {
        slots.read(slot, offset + done, buffer, at + done, run);
      } else {
        clear(buffer, at + done, run);
      }
      done += run;
    }
  }

  /** Fills part of a buffer with zeros, without making a slice of it. */
  static void clear(MemorySegment buffer, long at, int length) {
    for (int done = 0; done < length; done += CHUNK_BYTES) {
      MemorySegment.copy(ZEROS, 0, buffer, at + done, Math.min(CHUNK_BYTES, length - done));
    }
  }

  /** Writes the range, and zeros in the rest of those {@code fresh} chunks that it only touches. */
  static void write(
      Slots slots, int slot, long fresh, int offset, MemorySegment buffer, long at, int length)
      throws IOException {
    long padded = fresh & ~Chunks.covered(offset, length);
    for (int done = 0; done < length; ) {
      int start = offset + done;
      int run;
      if (Chunks.contains(padded, start)) {
        int lead = start % CHUNK_BYTES;
        run = Math.min(length - done, CHUNK_BYTES - lead);
        MemorySegment chunk = PADDED.get().fill((byte) 0);
        MemorySegment.copy(buffer, at + done, chunk, lead, run);
        slots.write(slot, start - lead, chunk, 0, CHUNK_BYTES);
      } else {
        run = Chunks.runBytes(padded, start, length - done);
        slots.write(slot, start, buffer, at + done, run);
      }
      done += run;
    }
  }

  /** Writes zeros over the part of the range that lies in the given chunks. */
  static void writeZeros(Slots slots, int slot, long chunks, int offset, int length)
      throws IOException {
    for (int start = offset; start < offset + length; ) {
      int run = Math.min(offset + length - start, CHUNK_BYTES - start % CHUNK_BYTES);
      if (Chunks.contains(chunks, start)) {
        slots.write(slot, start, ZEROS, 0, run);
      }
      start += run;
    }
  }

  /** Whether a range is known to read as zeros. Only its parts in written chunks are read. */
  static boolean readsAsZeros(Extent extent, int offset, int length, boolean asIs) {
    for (int start = offset; start < offset + length; ) {
      int run = Math.min(offset + length - start, CHUNK_BYTES - start % CHUNK_BYTES);
      if (Chunks.contains(extent.written(), start)) {
        MemorySegment found = Buffers.allocate(run);
        try {
          extent.read(start, found, 0, run, asIs);
        } catch (IOException _) {
          return false;
        }
        if (found.mismatch(ZEROS.asSlice(0, run)) >= 0) {
          return false;
        }
      }
      start += run;
    }
    return true;
  }
}
