package io.thermocline.engine.linux;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.VarHandle;

/**
 * A context of Linux's asynchronous I/O, for the life of the process. Results are taken from the
 * ring that the kernel maps, with no system call.
 *
 * <pre>
 * iocb   | 0 tag | 16 opcode | 20 descriptor | 24 address | 32 length | 40 offset | 56 flags | 60 eventfd |
 * ring   | 4 size | 8 head | 12 tail | 16 magic | 24 incompatible features | 32 events …
 * event  | 0 tag | 16 result | 32
 * </pre>
 */
public final class KernelAio {

  private static final String ARCHITECTURE = System.getProperty("os.arch", "");
  private static final long SETUP = ARCHITECTURE.equals("amd64") ? 206 : 0;
  private static final long SUBMIT = ARCHITECTURE.equals("amd64") ? 209 : 2;
  private static final MethodHandle SYSCALL =
      Native.bind(
          "syscall",
          FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG),
          Linker.Option.firstVariadicArg(1));

  private static final long IOCB_BYTES = 64;
  private static final int SIGNAL_EVENTFD = 1;
  private static final int RING_MAGIC = 0xa10a10a1;
  private static final long HEAD = 8;
  private static final long TAIL = 12;
  private static final long EVENTS = 32;
  private static final long EVENT_BYTES = 32;
  private static final VarHandle INDEX = JAVA_INT.varHandle();

  private final MemorySegment ring;
  private final int size;
  private final int eventDescriptor;

  /** Hears of a request's end. */
  public interface Results {
    /** The result is the bytes moved, or a negated errno. */
    void ended(int tag, long result);
  }

  private KernelAio(MemorySegment header, int eventDescriptor) {
    size = header.get(JAVA_INT, 4);
    ring = header.reinterpret(EVENTS + size * EVENT_BYTES);
    this.eventDescriptor = eventDescriptor;
  }

  /** Each request that ends adds to the eventfd. */
  public static KernelAio create(int capacity, int eventDescriptor) throws ErrnoException {
    String attempt = "set up asynchronous I/O";
    if (!ARCHITECTURE.equals("amd64") && !ARCHITECTURE.equals("aarch64")) {
      throw new ErrnoException(attempt, ErrnoException.ENOSYS);
    }
    MemorySegment context = Arena.ofAuto().allocate(JAVA_LONG);
    if (syscall(SETUP, capacity, context.address(), 0) < 0) {
      throw new ErrnoException(attempt, Native.errno());
    }
    MemorySegment header = MemorySegment.ofAddress(context.get(JAVA_LONG, 0)).reinterpret(EVENTS);
    if (header.get(JAVA_INT, 16) != RING_MAGIC || header.get(JAVA_INT, 24) != 0) {
      throw new ErrnoException(attempt, ErrnoException.EOPNOTSUPP);
    }
    return new KernelAio(header, eventDescriptor);
  }

  /** For one thread at a time. Returns whether any request had ended. */
  public boolean reap(Results results) {
    int head = ring.get(JAVA_INT, HEAD);
    int tail = (int) INDEX.getAcquire(ring, TAIL);
    if (head == tail) {
      return false;
    }
    for (; head != tail; head = (head + 1) % size) {
      long at = EVENTS + head * EVENT_BYTES;
      results.ended((int) ring.get(JAVA_LONG, at), ring.get(JAVA_LONG, at + 16));
    }
    INDEX.setRelease(ring, HEAD, head);
    return true;
  }

  private static long syscall(long number, long first, long second, long third) {
    try {
      return (long) SYSCALL.invokeExact(number, first, second, third);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
  }

  /** Requests that go to the kernel in one call. Each thread needs its own. */
  public final class Batch {
    private final MemorySegment blocks;
    private final MemorySegment pointers;
    private int count;

    public Batch(int capacity) {
      Arena arena = Arena.ofAuto();
      blocks = arena.allocate(capacity * IOCB_BYTES, Long.BYTES);
      pointers = arena.allocate(JAVA_LONG, capacity);
      for (int index = 0; index < capacity; index++) {
        pointers.setAtIndex(JAVA_LONG, index, blocks.address() + index * IOCB_BYTES);
        blocks.set(JAVA_INT, index * IOCB_BYTES + 56, SIGNAL_EVENTFD);
        blocks.set(JAVA_INT, index * IOCB_BYTES + 60, eventDescriptor);
      }
    }

    public void add(
        int tag,
        DiskCalls.Kind kind,
        int descriptor,
        long address,
        long lengthBytes,
        long offsetBytes) {
      int opcode =
          switch (kind) {
            case READ -> 0;
            case WRITE -> 1;
            case SYNC -> 3;
          };
      long at = count++ * IOCB_BYTES;
      blocks.set(JAVA_LONG, at, tag);
      blocks.set(JAVA_SHORT, at + 16, (short) opcode);
      blocks.set(JAVA_INT, at + 20, descriptor);
      blocks.set(JAVA_LONG, at + 24, address);
      blocks.set(JAVA_LONG, at + 32, lengthBytes);
      blocks.set(JAVA_LONG, at + 40, offsetBytes);
    }

    /**
     * Empties the batch, and returns how many of its first requests the kernel has taken. It has
     * done nothing about the others. This waits wherever starting a request does.
     */
    public int submit() {
      long taken = syscall(SUBMIT, ring.address(), count, pointers.address());
      count = 0;
      return (int) Math.max(taken, 0);
    }
  }
}
