package io.thermocline.engine.linux;

import static io.thermocline.engine.linux.SystemCalls.bind;
import static io.thermocline.engine.linux.SystemCalls.call;
import static io.thermocline.engine.linux.SystemCalls.invoke;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/**
 * Tells when descriptors turn ready, once for each change, and has an eventfd that ends a wait. It
 * lasts for the life of the process.
 */
public final class Epoll {

  public static final int READABLE = 1;
  public static final int WRITABLE = 4;

  /** An error, or the other end has gone. These are reported unasked. */
  public static final int BROKEN = 8 | 0x10;

  private static final int EDGE_TRIGGERED = 1 << 31;
  private static final int CLOSE_ON_EXEC = 0x80000;
  private static final int NONBLOCKING = 0x800;
  private static final int ADD = 1;
  private static final int DELETE = 2;
  private static final int WAKE_UP = -1;
  private static final int MAX_EVENTS = 64;

  /** {@code epoll_event} is packed on x86-64 alone. */
  private static final long TAG_AT = System.getProperty("os.arch", "").equals("amd64") ? 4 : 8;

  private static final long EVENT_BYTES = TAG_AT + Long.BYTES;

  private static final MethodHandle CREATE = bind("epoll_create1", JAVA_INT);
  private static final MethodHandle CONTROL =
      bind("epoll_ctl", JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS);
  private static final MethodHandle WAIT =
      bind("epoll_wait", JAVA_INT, JAVA_LONG, JAVA_INT, JAVA_INT);
  private static final MethodHandle EVENTFD = bind("eventfd", JAVA_INT, JAVA_INT);
  private static final MethodHandle SIGNAL = bind("eventfd_write", JAVA_INT, JAVA_LONG);

  private final MemorySegment events =
      Arena.ofAuto().allocate(MAX_EVENTS * EVENT_BYTES, Long.BYTES);
  private final int descriptor;
  private final int eventDescriptor;

  /** Hears what has happened to the descriptor that was added with the tag. */
  public interface Listener {
    void ready(int tag, int events);
  }

  public Epoll() throws ErrnoException {
    descriptor = call("make an epoll instance", _ -> (int) CREATE.invokeExact(CLOSE_ON_EXEC));
    int made = -1;
    try {
      made =
          call("make an eventfd", _ -> (int) EVENTFD.invokeExact(0, CLOSE_ON_EXEC | NONBLOCKING));
      // It is never read: each write is an edge, and its count has 64 bits.
      add(made, READABLE, WAKE_UP);
    } catch (ErrnoException e) {
      SystemCalls.close(made);
      SystemCalls.close(descriptor);
      throw e;
    }
    eventDescriptor = made;
  }

  /** Whoever adds to this eventfd ends the present or the next wait. */
  public int eventDescriptor() {
    return eventDescriptor;
  }

  public void add(int watched, int wanted, int tag) throws ErrnoException {
    call(
        "watch a descriptor",
        arena -> {
          MemorySegment event = arena.allocate(EVENT_BYTES, Long.BYTES);
          event.set(JAVA_INT, 0, wanted | EDGE_TRIGGERED);
          event.set(JAVA_INT, TAG_AT, tag);
          return (int) CONTROL.invokeExact(descriptor, ADD, watched, event);
        });
  }

  /** Before the descriptor is closed. Closing does not do it while another process has the file. */
  public void remove(int watched) {
    invoke(_ -> (int) CONTROL.invokeExact(descriptor, DELETE, watched, MemorySegment.NULL));
  }

  /** Ends the present or the next wait. */
  public void wake() {
    try {
      int _ = (int) SIGNAL.invokeExact(eventDescriptor, 1L);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
  }

  /** For one thread at a time. A wait may end for no reason. */
  public void poll(boolean wait, Listener listener) {
    int count;
    try {
      int timeoutMillis = wait ? Poll.FOREVER : 0;
      count = (int) WAIT.invokeExact(descriptor, events.address(), MAX_EVENTS, timeoutMillis);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
    for (int index = 0; index < count; index++) {
      int tag = events.get(JAVA_INT, index * EVENT_BYTES + TAG_AT);
      if (tag != WAKE_UP) {
        listener.ready(tag, events.get(JAVA_INT, index * EVENT_BYTES));
      }
    }
  }
}
