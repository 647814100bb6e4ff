package io.thermocline.engine.block;

import java.io.IOException;
import java.lang.foreign.MemorySegment;

/**
 * A range of bytes that can be read and written in sectors.
 *
 * <p>Every call blocks until it is done, and any number of threads may call at once. Offsets and
 * lengths are multiples of {@link #SECTOR_BYTES} and lie inside the device; anything else is an
 * {@link IllegalArgumentException}. Buffers are native memory. One whose data starts on a multiple
 * of {@link #BUFFER_ALIGNMENT_BYTES} goes to the disk without a copy.
 *
 * <p>A write that has returned survives the death of the process. It survives a power loss once a
 * {@link #flush} that began after it has returned.
 */
public interface BlockDevice {
  int SECTOR_BYTES = 512;
  int BUFFER_ALIGNMENT_BYTES = 4096;

  long sizeBytes();

  void read(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException;

  /**
   * Writes the range.
   *
   * @throws NoSpaceException if the write needs new space and there is none
   */
  void write(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException;

  void flush() throws IOException;

  /**
   * Makes the range read as zeros, and gives back what space it can. This is both trim and
   * write-zeroes. It never needs new space.
   */
  void zero(long offsetBytes, long lengthBytes) throws IOException;

  /**
   * Describes the bytes from {@code offsetBytes} on, so that a copy can skip holes. The run is at
   * least a sector and at most {@code limitBytes} long.
   */
  Run runAt(long offsetBytes, long limitBytes) throws IOException;

  /** Bytes that are all stored, or all a hole that reads as zeros. */
  record Run(boolean hole, long lengthBytes) {}
}
