package io.thermocline.engine.pool;

/** Waits on a monitor that an interrupt must not cut short. */
public final class Monitors {
  private Monitors() {}

  /** Returns whether the thread was interrupted, for {@link #restoreInterrupt} after the loop. */
  @SuppressWarnings("WaitNotInLoop") // Every caller loops.
  public static boolean await(Object monitor) {
    try {
      monitor.wait();
      return false;
    } catch (InterruptedException _) {
      return true;
    }
  }

  public static void restoreInterrupt(boolean interrupted) {
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
