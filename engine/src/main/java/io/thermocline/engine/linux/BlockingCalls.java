package io.thermocline.engine.linux;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.invoke.MethodHandle;

/** {@code pread}, {@code pwrite} and {@code fdatasync}. */
final class BlockingCalls implements DiskCalls {

  private static final FunctionDescriptor TRANSFER =
      FunctionDescriptor.of(JAVA_LONG, JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_LONG);
  private static final MethodHandle PREAD = Native.bind("pread", TRANSFER);
  private static final MethodHandle PWRITE = Native.bind("pwrite", TRANSFER);
  private static final MethodHandle FDATASYNC =
      Native.bind("fdatasync", FunctionDescriptor.of(JAVA_INT, JAVA_INT));

  @Override
  public long call(Kind kind, int descriptor, long address, long lengthBytes, long offsetBytes) {
    try {
      long result =
          switch (kind) {
            case READ -> (long) PREAD.invokeExact(descriptor, address, lengthBytes, offsetBytes);
            case WRITE -> (long) PWRITE.invokeExact(descriptor, address, lengthBytes, offsetBytes);
            case SYNC -> (int) FDATASYNC.invokeExact(descriptor);
          };
      return result < 0 ? -Native.errno() : result;
    } catch (Throwable e) {
      throw Native.unexpected(e);
    }
  }
}
