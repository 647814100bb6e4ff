package io.thermocline.cli;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.IntSupplier;

/**
 * Turns SIGTERM, SIGINT and SIGHUP into an ordinary return: the command wakes from {@link #await},
 * cleans up on its own thread, and the process exits with the command's status and error line.
 */
public final class StopSignal {
  private static final CountDownLatch SIGNALLED = new CountDownLatch(1);
  private static final CompletableFuture<Integer> STATUS = new CompletableFuture<>();
  private static volatile boolean ownsProcess;

  private StopSignal() {}

  /** From now on, a signal waits for the command to return. */
  public static StopSignal listen() {
    if (ownsProcess) {
      Runtime.getRuntime().addShutdownHook(new Thread(StopSignal::stop, "stop"));
    }
    return new StopSignal();
  }

  public void await() throws InterruptedException {
    SIGNALLED.await();
  }

  /** Runs a command as the whole process, which then exits. */
  static void runAndExit(IntSupplier command) {
    ownsProcess = true;
    try {
      STATUS.complete(command.getAsInt());
    } catch (Error e) {
      e.printStackTrace(System.err);
      STATUS.complete(1);
    }
    System.exit(STATUS.join());
  }

  private static void stop() {
    SIGNALLED.countDown();
    // Left alone, the JVM would exit with the signal's number however well the stop went.
    Runtime.getRuntime().halt(STATUS.join());
  }
}
