package io.thermocline.engine.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * Page-aligned buffers from the C heap. Unlike an arena's they are not zeroed, so pages that are
 * never used take no memory, and any thread can free them cheaply.
 */
public final class Pages {
  private static final MethodHandle MEMALIGN =
      Native.bind("memalign", FunctionDescriptor.of(ADDRESS, JAVA_LONG, JAVA_LONG));
  private static final MethodHandle FREE = Native.bind("free", FunctionDescriptor.ofVoid(ADDRESS));
  private static final MethodHandle PAGE_SIZE =
      Native.bind("getpagesize", FunctionDescriptor.of(JAVA_INT));

  public static final int PAGE_BYTES = pageBytes();

  private Pages() {}

  /** Returns a buffer with unknown contents, which must be freed once. */
  public static MemorySegment allocate(long lengthBytes) {
    if (lengthBytes == 0) {
      return MemorySegment.NULL;
    }
    MemorySegment start;
    try {
      start = (MemorySegment) MEMALIGN.invokeExact((long) PAGE_BYTES, lengthBytes);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
    if (start.address() == 0) {
      throw new OutOfMemoryError("no memory for a buffer of " + lengthBytes + " bytes");
    }
    return start.reinterpret(lengthBytes);
  }

  public static void free(MemorySegment buffer) {
    try {
      FREE.invokeExact(buffer);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
  }

  private static int pageBytes() {
    try {
      return (int) PAGE_SIZE.invokeExact();
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
  }
}
