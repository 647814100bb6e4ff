package io.thermocline.engine.linux;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout.PathElement;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.Arrays;

/**
 * Binds C library functions. A handle from {@link #bind} takes exactly the function's arguments,
 * and leaves its {@code errno} where {@link #errno} finds it on the same thread.
 */
public final class Native {
  private static final Linker LINKER = Linker.nativeLinker();
  private static final long ERRNO_OFFSET =
      Linker.Option.captureStateLayout().byteOffset(PathElement.groupElement("errno"));
  private static final ThreadLocal<MemorySegment> CALL_STATE =
      ThreadLocal.withInitial(() -> Arena.ofAuto().allocate(Linker.Option.captureStateLayout()));

  private Native() {}

  /** Binds a function. Keep the handle in a static final field, and use {@code invokeExact}. */
  public static MethodHandle bind(
      String function, FunctionDescriptor signature, Linker.Option... options) {
    Linker.Option[] all = Arrays.copyOf(options, options.length + 1);
    all[options.length] = Linker.Option.captureCallState("errno");
    MethodHandle call =
        LINKER.downcallHandle(LINKER.defaultLookup().findOrThrow(function), signature, all);
    try {
      MethodHandle state =
          MethodHandles.lookup()
              .findStatic(Native.class, "callState", MethodType.methodType(MemorySegment.class));
      return MethodHandles.collectArguments(call, 0, state);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot bind " + function, e);
    }
  }

  /** The {@code errno} of this thread's last call through a bound handle. */
  public static int errno() {
    return callState().get(ValueLayout.JAVA_INT, ERRNO_OFFSET);
  }

  /** For the {@code catch (Throwable)} that {@code invokeExact} demands; C throws nothing. */
  public static RuntimeException unexpected(Throwable thrown) {
    if (thrown instanceof Error error) {
      throw error;
    }
    return thrown instanceof RuntimeException runtime ? runtime : new IllegalStateException(thrown);
  }

  static MemorySegment callState() {
    return CALL_STATE.get();
  }
}
