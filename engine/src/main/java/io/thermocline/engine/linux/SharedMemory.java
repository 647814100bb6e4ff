package io.thermocline.engine.linux;

import static io.thermocline.engine.linux.SystemCalls.bind;
import static io.thermocline.engine.linux.SystemCalls.call;
import static io.thermocline.engine.linux.SystemCalls.invoke;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * A file in memory, which lasts for as long as any process has its descriptor. Only the pages that
 * have been touched take memory.
 */
public record SharedMemory(int descriptor) {
  private static final int CLOSE_ON_EXEC = 1;
  private static final int READ_AND_WRITE = 1 | 2;
  private static final int MAP_SHARED = 1;
  private static final int PUNCH_HOLE_KEEP_SIZE = 2 | 1;
  private static final int SMALLEST_PAGE_BYTES = 4096;

  private static final MethodHandle CREATE = bind("memfd_create", ADDRESS, JAVA_INT);
  private static final MethodHandle TRUNCATE = bind("ftruncate", JAVA_INT, JAVA_LONG);
  private static final MethodHandle PREAD = bind("pread", JAVA_INT, ADDRESS, JAVA_LONG, JAVA_LONG);
  private static final MethodHandle PWRITE =
      bind("pwrite", JAVA_INT, ADDRESS, JAVA_LONG, JAVA_LONG);
  private static final MethodHandle LOCK = bind("mlock", ADDRESS, JAVA_LONG);
  private static final MethodHandle UNMAP = bind("munmap", ADDRESS, JAVA_LONG);
  private static final MethodHandle FALLOCATE =
      bind("fallocate", JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_LONG);
  private static final MethodHandle MAP =
      Native.bind(
          "mmap",
          FunctionDescriptor.of(
              JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG));

  /** The name shows in /proc, and means nothing else. */
  public static SharedMemory create(String name, long sizeBytes) throws ErrnoException {
    int descriptor =
        call(
            "make shared memory",
            arena -> (int) CREATE.invokeExact(arena.allocateFrom(name), CLOSE_ON_EXEC));
    try {
      call("size shared memory", _ -> (int) TRUNCATE.invokeExact(descriptor, sizeBytes));
    } catch (ErrnoException e) {
      SystemCalls.close(descriptor);
      throw e;
    }
    return new SharedMemory(descriptor);
  }

  public int getInt(long offsetBytes) throws ErrnoException {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment value = arena.allocate(JAVA_INT);
      call(
          "read shared memory",
          _ -> (int) PREAD.invokeExact(descriptor, value, value.byteSize(), offsetBytes));
      return value.get(JAVA_INT, 0);
    }
  }

  public void putInt(long offsetBytes, int number) throws ErrnoException {
    call(
        "write shared memory",
        arena -> {
          MemorySegment value = arena.allocateFrom(JAVA_INT, number);
          return (int) PWRITE.invokeExact(descriptor, value, value.byteSize(), offsetBytes);
        });
  }

  /** Maps a range that starts on a page, until {@link #unmap}. */
  public MemorySegment map(long offsetBytes, long lengthBytes) throws ErrnoException {
    long address;
    try {
      address =
          (long)
              MAP.invokeExact(0L, lengthBytes, READ_AND_WRITE, MAP_SHARED, descriptor, offsetBytes);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
    if (address == -1) {
      throw new ErrnoException("map shared memory", Native.errno());
    }
    return MemorySegment.ofAddress(address).reinterpret(lengthBytes);
  }

  public static void unmap(MemorySegment mapping) {
    invoke(_ -> (int) UNMAP.invokeExact(mapping, mapping.byteSize()));
  }

  /** Gives a range's pages back. It then reads as zeros. */
  public void erase(long offsetBytes, long lengthBytes) {
    invoke(
        _ ->
            (int)
                FALLOCATE.invokeExact(descriptor, PUNCH_HOLE_KEEP_SIZE, offsetBytes, lengthBytes));
  }

  /** Makes unused mapped pages present and, given CAP_IPC_LOCK, keeps them out of swap. */
  public static void pin(MemorySegment mapping) {
    invoke(_ -> (int) LOCK.invokeExact(mapping, mapping.byteSize()));
    for (long at = 0; at < mapping.byteSize(); at += SMALLEST_PAGE_BYTES) {
      mapping.set(JAVA_BYTE, at, (byte) 0);
    }
  }
}
