package io.thermocline.engine.reactor;

import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.linux.KernelAio;
import java.util.Optional;
import org.slf4j.LoggerFactory;

/**
 * How reactors work. The system properties {@code thermocline.io.*} change it.
 *
 * @param fibers if not, each task gets a thread, which makes its own calls to disks
 * @param async if not, helper threads make the fibers' calls to disks
 * @param spinNanos how long a busy driver looks for more work before it sleeps
 */
record Options(int reactors, boolean fibers, boolean async, long spinNanos) {

  private static final int MAX_REACTORS = 16;
  private static final int SPIN_MICROS = 200;

  /** Requests beyond this go to helpers. A kernel allows 65,536 by default, to all processes. */
  private static final int ASYNC_REQUESTS = 512;

  /** The kernel's half of each request, and the pods, need processors too. */
  static Options ofThisProcess() {
    int processors = Runtime.getRuntime().availableProcessors();
    return new Options(
        number("reactors", Math.clamp(processors / 2, 1, MAX_REACTORS), 1),
        isOn("fibers") && Fiber.areAvailable() && wakesFibers(Runtime.version()),
        isOn("async"),
        1000L * number("spinMicros", processors > 1 ? SPIN_MICROS : 0, 0));
  }

  /**
   * Before 25.0.3 and 26.0.1, a virtual thread that parks just after a timed park may never be
   * woken (JDK-8369227). A fiber does that when it goes to a disk after a nap.
   */
  static boolean wakesFibers(Runtime.Version java) {
    int firstSoundUpdate =
        switch (java.feature()) {
          case 25 -> 3;
          case 26 -> 1;
          default -> 0;
        };
    if (java.update() < firstSoundUpdate) {
      LoggerFactory.getLogger(Options.class)
          .warn(
              "Each request takes a thread, which is slower, since Java {} can fail to wake a"
                  + " virtual thread. Use {}.0.{} or later",
              java,
              java.feature(),
              firstSoundUpdate);
      return false;
    }
    return true;
  }

  private static boolean isOn(String name) {
    return !"false".equals(System.getProperty("thermocline.io." + name));
  }

  private static int number(String name, int usual, int least) {
    String text = System.getProperty("thermocline.io." + name);
    if (text == null) {
      return usual;
    }
    if (text.matches("\\d{1,4}") && Integer.parseInt(text) >= least) {
      return Integer.parseInt(text);
    }
    LoggerFactory.getLogger(Options.class)
        .warn(
            "thermocline.io.{} must be from {} to 9999, not {}; using {}",
            name,
            least,
            text,
            usual);
    return usual;
  }

  Optional<KernelAio> openAio(int eventDescriptor) {
    try {
      return fibers && async
          ? Optional.of(KernelAio.create(ASYNC_REQUESTS, eventDescriptor))
          : Optional.empty();
    } catch (ErrnoException e) {
      LoggerFactory.getLogger(Options.class)
          .warn(
              "Each request to a disk takes a thread, which is slower: {}. Allow io_setup, or raise"
                  + " fs.aio-max-nr",
              e.getMessage());
      return Optional.empty();
    }
  }
}
