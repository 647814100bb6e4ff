package io.thermocline.engine.fuse;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.linux.Native;
import io.thermocline.engine.linux.Pages;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * One worker's buffer, which holds a request and then its reply. Both are placed so that their data
 * starts on a page, and can go to or come from a disk with no copy.
 *
 * <pre>
 *            REQUEST           ARGUMENTS               DATA = 4096
 * request    | header 40       | arguments 40          | data of a write, up to 1 MiB
 * reply                                    | header 16 | body, or data of a read
 *                                          REPLY
 * </pre>
 *
 * The reply's header lies over the request's arguments, and is written last.
 */
final class Frame implements AutoCloseable {
  static final int MAX_DATA_BYTES = 1 << 20;
  static final int DATA = 4096;

  private static final int ARGUMENTS = DATA - 40;
  private static final int REQUEST = ARGUMENTS - 40;
  private static final int REPLY = DATA - 16;

  private static final FunctionDescriptor TRANSFER =
      FunctionDescriptor.of(JAVA_LONG, JAVA_INT, JAVA_LONG, JAVA_LONG);
  private static final MethodHandle READ = Native.bind("read", TRANSFER);
  private static final MethodHandle WRITE = Native.bind("write", TRANSFER);

  private final MemorySegment memory = Pages.allocate(DATA + MAX_DATA_BYTES);
  private final int descriptor;

  Frame(int descriptor) {
    this.descriptor = descriptor;
  }

  /** Waits for a request. Returns false once the mount is gone. */
  boolean receive() throws ErrnoException {
    while (true) {
      int errno = transfer(READ, REQUEST, memory.byteSize() - REQUEST);
      if (errno == 0) {
        return true;
      }
      if (errno == ErrnoException.ENODEV) {
        return false;
      }
      // ENOENT: the request was withdrawn while we were reading it.
      if (errno != ErrnoException.EINTR && errno != ErrnoException.ENOENT) {
        throw new ErrnoException("read /dev/fuse", errno);
      }
    }
  }

  /** Replies with a body of {@code result} bytes, or with an error if that is a negated errno. */
  void reply(int result) throws ErrnoException {
    int lengthBytes = DATA - REPLY + Math.max(result, 0);
    memory.set(JAVA_INT, REPLY, lengthBytes);
    memory.set(JAVA_INT, REPLY + 4, Math.min(result, 0));
    memory.set(JAVA_LONG, REPLY + 8, memory.get(JAVA_LONG, REQUEST + 8));
    int errno = transfer(WRITE, REPLY, lengthBytes);
    // These two say that nobody waits for the reply any more.
    if (errno > 0 && errno != ErrnoException.ENOENT && errno != ErrnoException.ENODEV) {
      throw new ErrnoException("write /dev/fuse", errno);
    }
  }

  /** Returns the errno, or zero. A message is never transferred in part. */
  private int transfer(MethodHandle call, int at, long lengthBytes) {
    try {
      long result = (long) call.invokeExact(descriptor, memory.address() + at, lengthBytes);
      return result < 0 ? Native.errno() : 0;
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
  }

  MemorySegment memory() {
    return memory;
  }

  int opcode() {
    return memory.get(JAVA_INT, REQUEST + 4);
  }

  long node() {
    return memory.get(JAVA_LONG, REQUEST + 16);
  }

  int intArgument(int at) {
    return memory.get(JAVA_INT, ARGUMENTS + at);
  }

  long longArgument(int at) {
    return memory.get(JAVA_LONG, ARGUMENTS + at);
  }

  String nameArgument() {
    return memory.getString(ARGUMENTS);
  }

  /** Starts a reply's body as zeros, and returns its length. */
  int clearBody(int lengthBytes) {
    for (int at = 0; at < lengthBytes; at += Long.BYTES) {
      putLong(at, 0);
    }
    return lengthBytes;
  }

  void putShort(int at, int value) {
    memory.set(JAVA_SHORT, DATA + at, (short) value);
  }

  void putInt(int at, int value) {
    memory.set(JAVA_INT, DATA + at, value);
  }

  void putLong(int at, long value) {
    memory.set(JAVA_LONG, DATA + at, value);
  }

  @Override
  public void close() {
    Pages.free(memory);
  }
}
