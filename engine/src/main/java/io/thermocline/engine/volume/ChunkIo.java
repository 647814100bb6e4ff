package io.thermocline.engine.volume;

import static io.thermocline.engine.pool.Pool.CHUNK_BYTES;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.disk.SharedBuffers;
import io.thermocline.engine.pool.Slots;
import java.io.IOException;
import java.lang.foreign.MemorySegment;

/**
 * Reads and writes a slot of which only some chunks hold data. The others hold whatever the slot's
 * last owner left, so they are never read, and their first write covers them whole.
 */
final class ChunkIo {
  private static final MemorySegment ZEROS = Buffers.allocate(CHUNK_BYTES);
  private static final SharedBuffers PADDED = new SharedBuffers(CHUNK_BYTES, 256);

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
        run = Math.min(length - done, CHUNK_BYTES - start % CHUNK_BYTES);
        writePadded(slots, slot, start, buffer, at + done, run);
      } else {
        run = Chunks.runBytes(padded, start, length - done);
        slots.write(slot, start, buffer, at + done, run);
      }
      done += run;
    }
  }

  private static void writePadded(
      Slots slots, int slot, int offset, MemorySegment buffer, long at, int length)
      throws IOException {
    int lead = offset % CHUNK_BYTES;
    try (var loan = PADDED.borrow()) {
      MemorySegment chunk = loan.memory();
      clear(chunk, 0, lead);
      MemorySegment.copy(buffer, at, chunk, lead, length);
      clear(chunk, lead + length, CHUNK_BYTES - lead - length);
      slots.write(slot, offset - lead, chunk, 0, CHUNK_BYTES);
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
