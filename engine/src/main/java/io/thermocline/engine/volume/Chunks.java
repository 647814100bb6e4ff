package io.thermocline.engine.volume;

import static io.thermocline.engine.pool.Pool.CHUNK_BYTES;

/** Sets of an extent's 64 chunks, as the bits of a {@code long}. */
final class Chunks {
  private Chunks() {}

  /** The chunks that a range touches. */
  static long touched(int offsetBytes, int lengthBytes) {
    return between(offsetBytes / CHUNK_BYTES, Math.ceilDiv(offsetBytes + lengthBytes, CHUNK_BYTES));
  }

  /** The chunks that lie wholly inside a range. */
  static long covered(int offsetBytes, int lengthBytes) {
    return between(
        Math.ceilDiv(offsetBytes, CHUNK_BYTES), (offsetBytes + lengthBytes) / CHUNK_BYTES);
  }

  static boolean contains(long chunks, int offsetBytes) {
    return (chunks >>> (offsetBytes / CHUNK_BYTES) & 1) != 0;
  }

  /** How far from the offset the chunks stay all in the set or all out of it, up to a limit. */
  static int runBytes(long chunks, int offsetBytes, int limitBytes) {
    int first = offsetBytes / CHUNK_BYTES;
    long different = (contains(chunks, offsetBytes) ? ~chunks : chunks) >>> first;
    int end = Math.min(Long.SIZE, first + Long.numberOfTrailingZeros(different));
    return Math.min(limitBytes, end * CHUNK_BYTES - offsetBytes);
  }

  private static long between(int first, int end) {
    return end <= first ? 0 : -1L >>> (Long.SIZE - (end - first)) << first;
  }
}
