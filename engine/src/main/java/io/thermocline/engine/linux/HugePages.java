package io.thermocline.engine.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * Memory that is physically in one piece, where the kernel has transparent huge pages to give.
 * Direct I/O then hands the device one segment, and not one for every 4 KiB.
 */
public final class HugePages {
  public static final int BYTES = 2 << 20;

  private static final int MADV_HUGEPAGE = 14;
  private static final MethodHandle MEMALIGN =
      Native.bind("memalign", FunctionDescriptor.of(ADDRESS, JAVA_LONG, JAVA_LONG));
  private static final MethodHandle MADVISE =
      Native.bind("madvise", FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_LONG, JAVA_INT));

  private HugePages() {}

  /** {@link #BYTES} of unknown contents, for the life of the process. */
  public static MemorySegment allocate() {
    MemorySegment start;
    try {
      start = (MemorySegment) MEMALIGN.invokeExact((long) BYTES, (long) BYTES);
      // A refusal leaves ordinary pages.
      int _ = (int) MADVISE.invokeExact(start, (long) BYTES, MADV_HUGEPAGE);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
    if (start.address() == 0) {
      throw new OutOfMemoryError("no memory for a buffer of " + BYTES + " bytes");
    }
    return start.reinterpret(BYTES);
  }
}
