package io.thermocline.engine.reactor;

import io.thermocline.engine.linux.DiskCalls;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** This process's reactors. All start at the first use, and users get them in turn. */
public final class Reactors {

  private static final Options OPTIONS = Options.ofThisProcess();
  private static final List<Reactor> ALL = new ArrayList<>();
  private static @Nullable Watchdog watchdog;
  private static int next;

  private Reactors() {}

  /** Not on a thread with a descriptor table of its own, which the drivers would inherit. */
  public static synchronized Reactor next() throws IOException {
    if (watchdog == null) {
      watchdog = Watchdog.start();
    }
    while (ALL.size() < OPTIONS.reactors()) {
      ALL.add(new Reactor("io-" + ALL.size(), OPTIONS, watchdog));
    }
    next = (next + 1) % ALL.size();
    return ALL.get(next);
  }

  /**
   * Lets the other fibers that can run go first, so that what they add to a buffer leaves in one
   * system call. On a thread it does nothing.
   */
  public static void pause() {
    Fiber fiber = Fiber.current();
    if (fiber != null) {
      fiber.pause();
    }
  }

  /**
   * Writes to a device that never waits and ignores offsets, in one system call with the other
   * fibers that do. Returns the bytes written, or a negated errno.
   */
  public static long writeInBatch(int descriptor, long address, long lengthBytes) {
    Fiber fiber = Fiber.current();
    DiskCalls calls =
        fiber != null && fiber.reactor().aio() != null
            ? DiskLane.NEVER_WAITING
            : DiskCalls.BLOCKING;
    return calls.call(DiskCalls.Kind.WRITE, descriptor, address, lengthBytes, 0);
  }
}
