package io.thermocline.engine.reactor;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;

/**
 * Replaces a driver that stays out: stuck on a disk, or with a fiber that the JVM cannot unmount,
 * as while it loads a class. Whatever one request does, the others wait at most two looks for it.
 * The watchdog itself sleeps while no reactor has work.
 */
final class Watchdog {

  private static final long LOOK_EVERY_NANOS = Duration.ofMillis(10).toNanos();

  /** A reactor, and its turn at the last look. */
  private static final class Watched {
    final Reactor reactor;
    long turn;

    Watched(Reactor reactor) {
      this.reactor = reactor;
    }
  }

  private final List<Watched> watched = new CopyOnWriteArrayList<>();
  private final Thread thread =
      Thread.ofPlatform().name("io-watchdog").daemon().unstarted(this::run);
  private volatile boolean dozing;

  static Watchdog start() {
    Watchdog watchdog = new Watchdog();
    watchdog.thread.start();
    return watchdog;
  }

  void watch(Reactor reactor) {
    watched.add(new Watched(reactor));
    alert();
  }

  /** A reactor has woken up. */
  void alert() {
    if (dozing) {
      dozing = false;
      LockSupport.unpark(thread);
    }
  }

  private void run() {
    while (true) {
      LockSupport.parkNanos(LOOK_EVERY_NANOS);
      if (!look()) {
        dozing = true;
        while (dozing && watched.stream().allMatch(one -> one.reactor.isAsleep())) {
          LockSupport.park();
        }
        dozing = false;
      }
    }
  }

  /** Returns whether any reactor has been at work since the last look. */
  private boolean look() {
    boolean active = false;
    for (Watched one : watched) {
      long turn = one.reactor.turn();
      if (turn == one.turn && Reactor.isOut(turn)) {
        try {
          one.reactor.replaceDriver(turn);
        } catch (OutOfMemoryError _) {
          // No thread can be started now. The next look tries again.
        }
      }
      active |= turn != one.turn;
      one.turn = turn;
    }
    return active;
  }
}
