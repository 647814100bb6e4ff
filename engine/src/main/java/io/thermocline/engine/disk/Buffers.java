package io.thermocline.engine.disk;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Memory that any disk accepts. */
public final class Buffers {
  private Buffers() {}

  /** Zeroed, page-aligned memory that the garbage collector frees. */
  public static MemorySegment allocate(long bytes) {
    return Arena.ofAuto().allocate(bytes, Disk.PAGE_BYTES);
  }

  /** A view in the byte order of everything that is stored: little-endian. */
  public static ByteBuffer view(MemorySegment memory) {
    return memory.asByteBuffer().order(ByteOrder.LITTLE_ENDIAN);
  }

  public static long roundUp(long bytes, long unit) {
    return Math.ceilDiv(bytes, unit) * unit;
  }
}
