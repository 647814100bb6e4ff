package io.thermocline.engine.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;

/** Asks which descriptors have something to read, or have failed. */
public final class Poll {
  public static final int FOREVER = -1;

  private static final short READABLE = 1;
  private static final short FAILURES_ONLY = 0;
  private static final long ENTRY_BYTES = 8;
  private static final MethodHandle POLL = SystemCalls.bind("poll", ADDRESS, JAVA_LONG, JAVA_INT);

  private Poll() {}

  /** Waits until a read from one of them would not wait, and returns all such. */
  public static List<Integer> awaitReadable(List<Integer> descriptors, int timeoutMillis)
      throws ErrnoException {
    return poll(descriptors, READABLE, timeoutMillis);
  }

  public static boolean isReadable(int descriptor) throws ErrnoException {
    return !poll(List.of(descriptor), READABLE, 0).isEmpty();
  }

  /** Whether what the descriptor was connected to is gone. */
  public static boolean isCutOff(int descriptor) throws ErrnoException {
    return !poll(List.of(descriptor), FAILURES_ONLY, 0).isEmpty();
  }

  private static List<Integer> poll(List<Integer> descriptors, short events, int timeoutMillis)
      throws ErrnoException {
    try (Arena arena = Arena.ofConfined()) {
      long count = descriptors.size();
      MemorySegment entries = arena.allocate(count * ENTRY_BYTES, Integer.BYTES);
      for (int i = 0; i < count; i++) {
        entries.set(JAVA_INT, i * ENTRY_BYTES, descriptors.get(i));
        entries.set(JAVA_SHORT, i * ENTRY_BYTES + 4, events);
      }
      SystemCalls.callPatiently("poll", _ -> (int) POLL.invokeExact(entries, count, timeoutMillis));
      List<Integer> ready = new ArrayList<>();
      for (int i = 0; i < count; i++) {
        if (entries.get(JAVA_SHORT, i * ENTRY_BYTES + 6) != 0) {
          ready.add(descriptors.get(i));
        }
      }
      return ready;
    }
  }
}
