package io.thermocline.engine.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.io.IOException;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** A system call failed. The message says what was tried, and the system's reason. */
public final class ErrnoException extends IOException {
  public static final int EPERM = 1;
  public static final int ENOENT = 2;
  public static final int EINTR = 4;
  public static final int EIO = 5;
  public static final int ENXIO = 6;
  public static final int EAGAIN = 11;
  public static final int EACCES = 13;
  public static final int EBUSY = 16;
  public static final int EEXIST = 17;
  public static final int ENODEV = 19;
  public static final int EINVAL = 22;
  public static final int ENOTTY = 25;
  public static final int ENOSPC = 28;
  public static final int ENOSYS = 38;
  public static final int EOPNOTSUPP = 95;
  public static final int ENOTCONN = 107;
  public static final int ECONNREFUSED = 111;

  private static final long serialVersionUID = 1;
  private static final MethodHandle STRERROR =
      Native.bind("strerror", FunctionDescriptor.of(ADDRESS, JAVA_INT));

  private final int errno;

  /** Describes a failure; {@code attempt} completes the words "cannot …". */
  public ErrnoException(String attempt, int errno) {
    super("cannot " + attempt + ": " + describe(errno));
    this.errno = errno;
  }

  public int errno() {
    return errno;
  }

  private static String describe(int errno) {
    try {
      return ((MemorySegment) STRERROR.invokeExact(errno)).reinterpret(Long.MAX_VALUE).getString(0);
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
  }
}
