package io.thermocline.engine.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;

/**
 * The calls behind mounts and loop devices. They work on bare descriptor numbers, which these have
 * to hand to the kernel; for a file that threads share, use {@link Descriptor}.
 */
public final class SystemCalls {
  private static final int O_CLOEXEC = 0x80000;
  private static final int CLONE_FILES = 0x400;
  private static final int CLONE_NEWNET = 0x40000000;
  private static final int PR_SET_IO_FLUSHER = 57;
  private static final int F_GETFL = 3;
  private static final int F_SETFL = 4;
  private static final int O_NONBLOCK = 0x800;

  private static final MethodHandle OPEN = variadic("open", 2, ADDRESS, JAVA_INT);
  private static final MethodHandle IOCTL = variadic("ioctl", 2, JAVA_INT, JAVA_LONG, JAVA_LONG);
  private static final MethodHandle PRCTL =
      variadic("prctl", 1, JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG);
  private static final MethodHandle FCNTL = variadic("fcntl", 2, JAVA_INT, JAVA_INT, JAVA_INT);
  private static final MethodHandle CLOSE = bind("close", JAVA_INT);
  private static final MethodHandle FSYNC = bind("fsync", JAVA_INT);
  private static final MethodHandle SYNCFS = bind("syncfs", JAVA_INT);
  private static final MethodHandle UNSHARE = bind("unshare", JAVA_INT);
  private static final MethodHandle SETNS = bind("setns", JAVA_INT, JAVA_INT);
  private static final MethodHandle UMOUNT = bind("umount2", ADDRESS, JAVA_INT);
  private static final MethodHandle MOUNT =
      bind("mount", ADDRESS, ADDRESS, ADDRESS, JAVA_LONG, ADDRESS);

  private SystemCalls() {}

  /** Opens with {@link Descriptor}'s flags. Child processes do not inherit the descriptor. */
  public static int open(Path path, int flags) throws ErrnoException {
    return call(
        "open " + path,
        arena -> (int) OPEN.invokeExact(arena.allocateFrom(path.toString()), flags | O_CLOEXEC));
  }

  /** Linux frees the descriptor whatever the result, so there is none. */
  public static void close(int descriptor) {
    invoke(_ -> (int) CLOSE.invokeExact(descriptor));
  }

  /** The argument is a number or an address; {@code attempt} completes the words "cannot …". */
  public static int ioctl(String attempt, int descriptor, long request, long argument)
      throws ErrnoException {
    return call(attempt, _ -> (int) IOCTL.invokeExact(descriptor, request, argument));
  }

  /** This holds for every process that shares the descriptor. */
  public static void setBlocking(int descriptor, boolean blocking) throws ErrnoException {
    String attempt = "change the mode of a descriptor";
    int before = call(attempt, _ -> (int) FCNTL.invokeExact(descriptor, F_GETFL, 0));
    int flags = blocking ? before & ~O_NONBLOCK : before | O_NONBLOCK;
    call(attempt, _ -> (int) FCNTL.invokeExact(descriptor, F_SETFL, flags));
  }

  public static void fsync(int descriptor) throws ErrnoException {
    call("sync a device", _ -> (int) FSYNC.invokeExact(descriptor));
  }

  public static void syncFileSystem(int descriptor) throws ErrnoException {
    call("sync a file system", _ -> (int) SYNCFS.invokeExact(descriptor));
  }

  public static void mount(String source, Path target, String type, long flags, String options)
      throws ErrnoException {
    call(
        "mount on " + target,
        arena ->
            (int)
                MOUNT.invokeExact(
                    arena.allocateFrom(source),
                    arena.allocateFrom(target.toString()),
                    arena.allocateFrom(type),
                    flags,
                    arena.allocateFrom(options)));
  }

  public static void unmount(Path target, int flags) throws ErrnoException {
    call(
        "unmount " + target,
        arena -> (int) UMOUNT.invokeExact(arena.allocateFrom(target.toString()), flags));
  }

  public static void makeNode(Path path, int mode, long device) throws ErrnoException {
    call(
        "make the device node " + path,
        arena -> (int) Mknod.CALL.invokeExact(arena.allocateFrom(path.toString()), mode, device));
  }

  /** Moves the calling thread, and no other, into the namespace that a file stands for. */
  public static void enterNetworkNamespace(Path namespace) throws ErrnoException {
    int descriptor = open(namespace, Descriptor.O_RDONLY);
    try {
      call("enter " + namespace, _ -> (int) SETNS.invokeExact(descriptor, CLONE_NEWNET));
    } finally {
      close(descriptor);
    }
  }

  /** Gives the calling thread a descriptor table of its own, as a copy of the process's. */
  public static void unshareDescriptors() throws ErrnoException {
    call("copy the descriptor table", _ -> (int) UNSHARE.invokeExact(CLONE_FILES));
  }

  /**
   * Tells the kernel that writeback depends on the calling thread, so that it never makes the
   * thread wait for writeback. That takes Linux 5.6 and CAP_SYS_RESOURCE; without them nothing
   * happens.
   */
  public static void tryToBecomeIoFlusher() {
    invoke(_ -> (int) PRCTL.invokeExact(PR_SET_IO_FLUSHER, 1L, 0L, 0L, 0L));
  }

  static int invoke(Call call) {
    try (Arena arena = Arena.ofConfined()) {
      return call.with(arena);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
  }

  /** Like {@link #call}, for a call that may wait and can be made again after a signal. */
  static int callPatiently(String attempt, Call call) throws ErrnoException {
    while (true) {
      try {
        return call(attempt, call);
      } catch (ErrnoException e) {
        if (e.errno() != ErrnoException.EINTR) {
          throw e;
        }
      }
    }
  }

  static int call(String attempt, Call call) throws ErrnoException {
    int result = invoke(call);
    if (result < 0) {
      throw new ErrnoException(attempt, Native.errno());
    }
    return result;
  }

  static MethodHandle bind(String function, MemoryLayout... arguments) {
    return Native.bind(function, FunctionDescriptor.of(JAVA_INT, arguments));
  }

  static MethodHandle variadic(String function, int fixed, MemoryLayout... arguments) {
    FunctionDescriptor signature = FunctionDescriptor.of(JAVA_INT, arguments);
    return Native.bind(function, signature, Linker.Option.firstVariadicArg(fixed));
  }

  interface Call {
    int with(Arena arena) throws Throwable;
  }

  /** Bound on first use, since glibc before 2.33 does not export it and few hosts need it. */
  private static final class Mknod {
    static final MethodHandle CALL = bind("mknod", ADDRESS, JAVA_INT, JAVA_LONG);
  }
}
