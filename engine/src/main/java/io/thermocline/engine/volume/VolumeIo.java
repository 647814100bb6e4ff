package io.thermocline.engine.volume;

import static io.thermocline.engine.pool.Pool.SLOT_BYTES;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.stats.PoolStats;
import io.thermocline.placement.heat.StreamDetector;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.InstantSource;

/** Splits a volume's reads and writes among its extents, and counts their heat and latency. */
final class VolumeIo {
  private final VolumeSpace space;
  private final Soundness soundness;
  private final InstantSource clock;
  private final StreamDetector streams = new StreamDetector();

  VolumeIo(VolumeSpace space, Soundness soundness, InstantSource clock) {
    this.space = space;
    this.soundness = soundness;
    this.clock = clock;
  }

  /** From inside the gate, with a range that has been checked. */
  void transfer(
      boolean write, long offsetBytes, MemorySegment buffer, long at, int length, Origin origin)
      throws IOException {
    boolean random = origin.pod() && !streams.continuesStream(offsetBytes, length);
    for (int done = 0; done < length; ) {
      int piece = pieceBytes(offsetBytes + done, length - done);
      // A request is heat for the extent of its first byte only.
      boolean isHeat = random && done == 0;
      if (write) {
        writePiece(offsetBytes + done, buffer, at + done, piece, origin, isHeat);
      } else {
        readPiece(offsetBytes + done, buffer, at + done, piece, origin, isHeat);
      }
      done += piece;
    }
  }

  private void readPiece(
      long offsetBytes, MemorySegment buffer, long at, int length, Origin origin, boolean isHeat)
      throws IOException {
    int offset = within(offsetBytes);
    // An extent that the volume has parted with meanwhile may be a relative's to change.
    while (true) {
      Extent extent = space.extents().get(indexOf(offsetBytes));
      try {
        if (extent == null || (extent.written() & Chunks.touched(offset, length)) == 0) {
          ChunkIo.clear(buffer, at, length);
        } else if (origin.pod()) {
          readForPod(extent, offset, buffer, at, length, isHeat);
        } else {
          Checking.read(extent, offset, buffer.asSlice(at, length));
        }
      } catch (IOException e) {
        if (extent == null || space.has(extent)) {
          throw e;
        }
      }
      if (extent == null || space.has(extent)) {
        return;
      }
    }
  }

  private void readForPod(
      Extent extent, int offset, MemorySegment buffer, long at, int length, boolean isHeat)
      throws IOException {
    PoolStats pool = extent.pool().stats();
    int queueLength = pool.enter();
    long start = System.nanoTime();
    try {
      extent.read(offset, buffer, at, length, soundness.tolerant());
    } finally {
      pool.leave(false, System.nanoTime() - start);
    }
    if (isHeat) {
      recordHeat(false, extent, length, pool, queueLength, start);
    }
  }

  private void writePiece(
      long offsetBytes, MemorySegment buffer, long at, int length, Origin origin, boolean isHeat)
      throws IOException {
    int offset = within(offsetBytes);
    // The last chunk may reach past the volume's end, and could never be cured otherwise.
    boolean toEnd = offsetBytes + length == space.entry().sizeBytes();
    long end = toEnd ? Buffers.roundUp(offset + length, Pool.CHUNK_BYTES) : offset + length;
    long whole = Chunks.covered(offset, (int) end - offset);
    Extent extent = space.changes().obtain(indexOf(offsetBytes), origin, whole);
    if (!origin.pod()) {
      write(extent, offset, buffer, at, length, whole, origin);
      return;
    }
    PoolStats pool = extent.pool().stats();
    int queueLength = pool.enter();
    long start = System.nanoTime();
    try {
      extent = write(extent, offset, buffer, at, length, whole, origin);
    } finally {
      pool.leave(true, System.nanoTime() - start);
    }
    if (isHeat) {
      recordHeat(true, extent, length, pool, queueLength, start);
    }
  }

  /** Returns the extent that took the request: another one, if a trim got in before it. */
  private Extent write(
      Extent first,
      int offset,
      MemorySegment buffer,
      long at,
      int length,
      long whole,
      Origin origin)
      throws IOException {
    Extent extent = first;
    try {
      while (!extent.write(offset, buffer, at, length, whole, origin)) {
        space.extents().remove(extent);
        extent = space.changes().obtain(extent.index(), origin, whole);
      }
      return extent;
    } catch (IOException e) {
      try {
        space.changes().freeIfEmpty(extent);
      } catch (IOException second) {
        e.addSuppressed(second);
      }
      throw e;
    }
  }

  private void recordHeat(
      boolean write, Extent extent, int length, PoolStats pool, int queueLength, long startNanos) {
    extent.heat().recordAtMillis(write, length, queueLength, clock.millis());
    if (queueLength == 0 && length <= Pool.CHUNK_BYTES) {
      pool.sampleServiceTime(write, System.nanoTime() - startNanos);
    }
  }

  static int indexOf(long offsetBytes) {
    return (int) (offsetBytes / SLOT_BYTES);
  }

  static int within(long offsetBytes) {
    return (int) (offsetBytes % SLOT_BYTES);
  }

  /** As much of a range as lies in its first extent. */
  static int pieceBytes(long offsetBytes, long lengthBytes) {
    return (int) Math.min(lengthBytes, SLOT_BYTES - within(offsetBytes));
  }
}
