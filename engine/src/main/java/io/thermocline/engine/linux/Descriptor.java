package io.thermocline.engine.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.locks.StampedLock;

/**
 * An open file or device.
 *
 * <p>Unlike a {@code FileChannel}, it stays open when a thread that uses it is interrupted. Closing
 * waits for calls in progress, so that none can reach another file that was given the same number.
 */
public final class Descriptor implements Closeable {
  public static final int O_RDONLY = 0;
  public static final int O_RDWR = 2;
  public static final int O_EXCL = 0x80;
  public static final int O_DIRECT =
      System.getProperty("os.arch", "").equals("aarch64") ? 0x10000 : 0x4000;

  private static final int O_CLOEXEC = 0x80000;
  private static final int SEEK_END = 2;
  private static final int LOCK_EX_NB = 2 | 4;
  private static final int LOCK_UN = 8;
  private static final int AT_EMPTY_PATH = 0x1000;
  private static final int STATX_DIOALIGN = 0x2000;
  private static final int STATX_BYTES = 256;
  private static final int STATX_MEMORY_ALIGNMENT = 152;
  private static final int STATX_OFFSET_ALIGNMENT = 156;

  private static final MethodHandle OPEN =
      Native.bind(
          "open",
          FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_INT),
          Linker.Option.firstVariadicArg(2));
  private static final MethodHandle IOCTL =
      Native.bind(
          "ioctl",
          FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, ADDRESS),
          Linker.Option.firstVariadicArg(2));
  private static final MethodHandle CLOSE =
      Native.bind("close", FunctionDescriptor.of(JAVA_INT, JAVA_INT));

  private static final MethodHandle FLOCK =
      Native.bind("flock", FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_INT));
  private static final MethodHandle LSEEK =
      Native.bind("lseek", FunctionDescriptor.of(JAVA_LONG, JAVA_INT, JAVA_LONG, JAVA_INT));
  private static final MethodHandle STATX =
      Native.bind(
          "statx", FunctionDescriptor.of(JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT, JAVA_INT, ADDRESS));

  private final Path path;
  private final DiskCalls calls;
  private final StampedLock inUse = new StampedLock();
  private int fd;

  private Descriptor(Path path, int fd, DiskCalls calls) {
    this.calls = calls;
    this.path = path;
    this.fd = fd;
  }

  public static Descriptor open(Path path, int flags) throws ErrnoException {
    return open(path, flags, DiskCalls.BLOCKING);
  }

  /** The same, with another way to read, write and sync. */
  public static Descriptor open(Path path, int flags, DiskCalls calls) throws ErrnoException {
    int fd;
    try (Arena arena = Arena.ofConfined()) {
      fd = (int) OPEN.invokeExact(arena.allocateFrom(path.toString()), flags | O_CLOEXEC);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
    if (fd < 0) {
      throw new ErrnoException("open " + path, Native.errno());
    }
    return new Descriptor(path, fd, calls);
  }

  public void read(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    transfer(false, offsetBytes, buffer, bufferOffset, lengthBytes);
  }

  public void write(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    transfer(true, offsetBytes, buffer, bufferOffset, lengthBytes);
  }

  public void syncData() throws IOException {
    long result = callDisk(DiskCalls.Kind.SYNC, 0, 0, 0);
    if (result < 0) {
      throw new ErrnoException("sync " + path, (int) -result);
    }
  }

  public long sizeBytes() throws IOException {
    return call("find the size of", open -> (long) LSEEK.invokeExact(open, 0L, SEEK_END));
  }

  /** Takes the file's advisory lock until close, or fails with EAGAIN. */
  public void lock() throws IOException {
    call("lock", open -> (int) FLOCK.invokeExact(open, LOCK_EX_NB));
  }

  public void ioctl(long request, MemorySegment argument) throws IOException {
    call("control", open -> (int) IOCTL.invokeExact(open, request, argument));
  }

  /** The alignment that direct I/O needs here, or zero where the kernel does not say (pre 6.1). */
  public int directAlignmentBytes() throws IOException {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment self = arena.allocateFrom("");
      MemorySegment status = arena.allocate(STATX_BYTES, Long.BYTES);
      call(
          "inspect",
          open -> (int) STATX.invokeExact(open, self, AT_EMPTY_PATH, STATX_DIOALIGN, status));
      if ((status.get(JAVA_INT, 0) & STATX_DIOALIGN) == 0) {
        return 0;
      }
      return Math.max(
          status.get(JAVA_INT, STATX_MEMORY_ALIGNMENT),
          status.get(JAVA_INT, STATX_OFFSET_ALIGNMENT));
    }
  }

  @Override
  public void close() {
    long stamp = inUse.writeLock();
    try {
      if (fd >= 0) {
        // A child between fork and exec shares the lock, so closing alone might not release it.
        int _ = (int) FLOCK.invokeExact(fd, LOCK_UN);
        int _ = (int) CLOSE.invokeExact(fd);
        fd = -1;
      }
    } catch (Throwable e) {
      throw Native.unexpected(e);
    } finally {
      inUse.unlockWrite(stamp);
    }
  }

  private void transfer(
      boolean write, long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    Objects.checkFromIndexSize(bufferOffset, lengthBytes, buffer.byteSize());
    if (!buffer.isNative() || !buffer.scope().isAlive()) {
      throw new IllegalArgumentException("a disk needs native memory that has not been freed");
    }
    DiskCalls.Kind kind = write ? DiskCalls.Kind.WRITE : DiskCalls.Kind.READ;
    for (long done = 0; done < lengthBytes; ) {
      long at = offsetBytes + done;
      long moved;
      try {
        moved = callDisk(kind, buffer.address() + bufferOffset + done, lengthBytes - done, at);
      } finally {
        // The collector must not free the memory while the kernel has only its address.
        Reference.reachabilityFence(buffer);
      }
      if (moved == 0) {
        throw new EOFException(path + " ends before byte " + at);
      } else if (moved < 0) {
        throw new ErrnoException((write ? "write " : "read ") + path + " at " + at, (int) -moved);
      }
      done += moved;
    }
  }

  private long callDisk(DiskCalls.Kind kind, long address, long lengthBytes, long offsetBytes) {
    long stamp = inUse.readLock();
    try {
      long result;
      do {
        result = calls.call(kind, fd, address, lengthBytes, offsetBytes);
      } while (result == -ErrnoException.EINTR);
      return result;
    } finally {
      inUse.unlockRead(stamp);
    }
  }

  private long call(String verb, Call call) throws ErrnoException {
    long result;
    long stamp = inUse.readLock();
    try {
      do {
        result = call.on(fd);
      } while (result < 0 && Native.errno() == ErrnoException.EINTR);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    } finally {
      inUse.unlockRead(stamp);
    }
    if (result < 0) {
      throw new ErrnoException(verb + " " + path, Native.errno());
    }
    return result;
  }

  private interface Call {
    long on(int fd) throws Throwable;
  }
}
