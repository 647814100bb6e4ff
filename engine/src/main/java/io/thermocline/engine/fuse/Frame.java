package io.thermocline.engine.fuse;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.linux.Native;
import io.thermocline.engine.linux.SharedMemory;
import io.thermocline.engine.reactor.Reactors;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * One worker's buffer, which holds a request and its reply. The data of both starts on a page, and
 * can go to or come from a disk with no copy.
 *
 * <pre>
 *            0           BODY = 16      REQUEST     ARGUMENTS      DATA = 4096
 * request                               | header 40 | arguments 40 | data of a write
 * reply      | header 16 | body |
 * to a read                                            | header 16 | data, up to 1 MiB
 * </pre>
 *
 * No reply touches anything that is needed to answer the request again: that to a read covers only
 * arguments that we ignore. So a successor finds the request whole, whenever the process dies.
 */
final class Frame implements AutoCloseable {
  static final int MAX_DATA_BYTES = 1 << 20;
  static final int DATA = 4096;

  private static final int BODY = 16;
  private static final int ARGUMENTS = DATA - 40;
  private static final int REQUEST = ARGUMENTS - 40;
  private static final int REPLY_HEADER_BYTES = 16;
  private static final long INTERRUPT_BIT = 1;

  private static final MethodHandle READ =
      Native.bind("read", FunctionDescriptor.of(JAVA_LONG, JAVA_INT, JAVA_LONG, JAVA_LONG));

  private final int descriptor;
  private final MemorySegment memory;
  private final int maxWriteBytes;
  private final Runnable release;
  private int replyAt;

  Frame(int descriptor, MemorySegment memory, int maxWriteBytes, Runnable release) {
    this.descriptor = descriptor;
    this.memory = memory;
    this.maxWriteBytes = maxWriteBytes;
    this.release = release;
  }

  /** What a look for a request has found. */
  enum Received {
    REQUEST,
    /** Look again at once. */
    WITHDRAWN,
    NOTHING,
    MOUNT_GONE
  }

  /**
   * Puts every page that a request can reach in memory. The kernel takes no page fault for a thread
   * that has been killed: it would fail the request that it was copying, with EIO.
   */
  void pin() {
    SharedMemory.pin(memory.asSlice(0, DATA + maxWriteBytes));
  }

  /** Takes a request, if there is one. The descriptor does not block. */
  Received receive() throws ErrnoException {
    int errno = read();
    return switch (errno) {
      case 0 -> Received.REQUEST;
      case ErrnoException.ENODEV -> Received.MOUNT_GONE;
      case ErrnoException.EAGAIN -> Received.NOTHING;
      case ErrnoException.EINTR, ErrnoException.ENOENT -> Received.WITHDRAWN;
      default -> throw new ErrnoException("read /dev/fuse", errno);
    };
  }

  /**
   * Whether the kernel has delivered this request in full and still waits for the reply. It is
   * asked by a reply to an interrupt of the request, which changes nothing, and which it refuses
   * with ENOENT for any other request. Request numbers are never used twice.
   */
  boolean isAwaited() throws ErrnoException {
    return unique() != 0 && send(0, unique() | INTERRUPT_BIT, -ErrnoException.EIO);
  }

  /** Makes the data, and not the body, the content of the next reply. */
  void replyWithData() {
    replyAt = DATA - REPLY_HEADER_BYTES;
  }

  /** Replies with {@code result} bytes, or with an error if that is a negated errno. */
  void reply(int result) throws ErrnoException {
    int at = replyAt;
    replyAt = 0;
    send(at, unique(), result);
  }

  /** Returns false if nobody waits for the reply. */
  private boolean send(int at, long unique, int result) throws ErrnoException {
    int lengthBytes = REPLY_HEADER_BYTES + Math.max(result, 0);
    memory.set(JAVA_INT, at, lengthBytes);
    memory.set(JAVA_INT, at + 4, Math.min(result, 0));
    memory.set(JAVA_LONG, at + 8, unique);
    // Each reply alone would wake the kernel's thread for completions, and then the pod.
    long written = Reactors.writeInBatch(descriptor, memory.address() + at, lengthBytes);
    int errno = (int) Math.max(0, -written);
    if (errno > 0 && errno != ErrnoException.ENOENT && errno != ErrnoException.ENODEV) {
      throw new ErrnoException("write /dev/fuse", errno);
    }
    return errno == 0;
  }

  private long unique() {
    return memory.get(JAVA_LONG, REQUEST + 8);
  }

  int maxWriteBytes() {
    return maxWriteBytes;
  }

  /** Returns the errno, or zero. A message is never transferred in part. */
  private int read() {
    long roomBytes = (long) DATA - REQUEST + maxWriteBytes;
    try {
      long result = (long) READ.invokeExact(descriptor, memory.address() + REQUEST, roomBytes);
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
    memory.set(JAVA_SHORT, BODY + at, (short) value);
  }

  void putInt(int at, int value) {
    memory.set(JAVA_INT, BODY + at, value);
  }

  void putLong(int at, long value) {
    memory.set(JAVA_LONG, BODY + at, value);
  }

  /** Erases the frame, so its request must have had its reply. */
  @Override
  public void close() {
    release.run();
  }
}
