package io.thermocline.engine.linux;

import static io.thermocline.engine.linux.SystemCalls.bind;
import static io.thermocline.engine.linux.SystemCalls.invoke;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.Optional;

/** This process and its threads, as the kernel knows them. */
public final class Tasks {
  /** A real-time signal that neither the C library nor the JVM uses. */
  private static final int WAKE_SIGNAL = 50;

  private static final int SIGACTION_BYTES = 152;
  private static final long SYS_PIDFD_OPEN = 434;
  private static final int PROCESS_ID = (int) ProcessHandle.current().pid();

  private static final MethodHandle THREAD_ID = bind("gettid");
  private static final MethodHandle SIGNAL = bind("tgkill", JAVA_INT, JAVA_INT, JAVA_INT);
  private static final MethodHandle SIGACTION = bind("sigaction", JAVA_INT, ADDRESS, JAVA_LONG);
  private static final MethodHandle SYSCALL =
      SystemCalls.variadic("syscall", 1, JAVA_LONG, JAVA_LONG, JAVA_LONG);

  static {
    // The handler has to do nothing and be safe in a signal, as getpid is. No SA_RESTART.
    invoke(
        arena -> {
          MemorySegment action = arena.allocate(SIGACTION_BYTES, Long.BYTES);
          action.set(ADDRESS, 0, Linker.nativeLinker().defaultLookup().findOrThrow("getpid"));
          return (int) SIGACTION.invokeExact(WAKE_SIGNAL, action, 0L);
        });
  }

  private Tasks() {}

  /** The calling thread's, for {@link #wake}. */
  public static int threadId() {
    return invoke(_ -> (int) THREAD_ID.invokeExact());
  }

  /**
   * Makes the system call in which one of our threads is waiting, if any, fail with EINTR.
   *
   * @deprecated a fiber has no thread of its own to signal. Wait with a {@code Readiness}, and
   *     close it
   */
  @Deprecated
  public static void wake(int threadId) {
    invoke(_ -> (int) SIGNAL.invokeExact(PROCESS_ID, threadId, WAKE_SIGNAL));
  }

  /**
   * A descriptor that turns readable when every process of this container has ended. There is one
   * only for the container's first process, which the kernel lets end last.
   */
  public static Optional<Integer> watchContainer() {
    return PROCESS_ID == 1
        ? Optional.of(invoke(_ -> (int) SYSCALL.invokeExact(SYS_PIDFD_OPEN, 1L, 0L)))
            .filter(descriptor -> descriptor >= 0)
        : Optional.empty();
  }
}
