package io.thermocline.engine.reactor;

import io.thermocline.engine.linux.Epoll;
import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.linux.KernelAio;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * One processor's worth of fibers, with their descriptors and their requests to disks. It lasts for
 * the life of the process, and costs nothing while it is idle.
 *
 * <p>One {@link Driver} at a time works it. The driver is <em>out</em> while it does something that
 * could wait: running a fiber, or starting requests. If it stays out, the {@link Watchdog} has
 * another take over. The old one learns that when it comes back, and ends.
 */
public final class Reactor {

  private final Epoll epoll = new Epoll();
  private final Inbox<Fiber> runnable = new Inbox<>();
  private final Inbox<Fiber> paused = new Inbox<>();
  private final Inbox<DiskRequest> requests = new Inbox<>();
  private final Inbox<DiskRequest> replies = new Inbox<>();
  private final Tags<DiskRequest> requestTags = new Tags<>();
  private final Tags<Readiness> watchTags = new Tags<>();
  private final Options options;
  private final Watchdog watchdog;
  private final ThreadFactory drivers;
  private final @Nullable KernelAio aio;

  /** Odd while the driver is out. Whoever makes it even again is the driver. */
  private final AtomicLong turn = new AtomicLong(1);

  private volatile @Nullable DiskLane starting;
  private volatile boolean asleep;

  Reactor(String name, Options options, Watchdog watchdog) throws ErrnoException {
    this.options = options;
    this.watchdog = watchdog;
    drivers = Helpers.threads(name);
    aio = options.openAio(epoll.eventDescriptor()).orElse(null);
    replaceDriver(turn.get());
    watchdog.watch(this);
  }

  /**
   * Runs each task on a fiber of its own. That costs microseconds, so keep it for many requests.
   */
  public Executor fibers(String name) {
    ThreadFactory threads = Helpers.threads(name);
    return options.fibers()
        ? work -> Fiber.start(this, name, work)
        : work -> threads.newThread(work).start();
  }

  /** Watches a non-blocking descriptor, until the result is closed. */
  public Readiness watch(int descriptor, boolean alsoWriting) throws ErrnoException {
    return new Readiness(this, descriptor, alsoWriting);
  }

  void schedule(Fiber fiber) {
    (fiber.isPausing() ? paused : runnable).add(fiber);
    wakeIfAsleep();
  }

  void submit(DiskRequest request) {
    (request.lane().equals(DiskLane.NEVER_WAITING) ? replies : requests).add(request);
    wakeIfAsleep();
  }

  private void wakeIfAsleep() {
    if (asleep) {
      asleep = false;
      epoll.wake();
    }
  }

  /** The driver says so before it looks for work once more. Whoever adds work then wakes it. */
  void setAsleep(boolean now) {
    asleep = now;
    if (!now) {
      watchdog.alert();
    }
  }

  boolean isAsleep() {
    return asleep;
  }

  boolean hasWork() {
    return !runnable.isEmpty() || !paused.isEmpty() || !requests.isEmpty() || !replies.isEmpty();
  }

  /** The driver goes out, for the disk if there is one. Hand the result to {@link #comeBack}. */
  long goOut(@Nullable DiskLane lane) {
    if (lane != null || starting != null) {
      starting = lane;
    }
    return turn.incrementAndGet();
  }

  /** Returns whether the caller is the driver now. */
  boolean comeBack(long outTurn) {
    return turn.compareAndSet(outTurn, outTurn + 1);
  }

  long turn() {
    return turn.get();
  }

  static boolean isOut(long turn) {
    return turn % 2 == 1;
  }

  /** The new thread takes the turn itself, so nothing is lost if it cannot be started. */
  void replaceDriver(long outTurn) {
    drivers
        .newThread(
            () -> {
              Driver driver = new Driver(this, options.spinNanos());
              DiskLane stuckOn = starting;
              if (comeBack(outTurn)) {
                if (stuckOn != null) {
                  stuckOn.detour(System.nanoTime());
                }
                watchdog.alert();
                driver.drive();
              }
            })
        .start();
  }

  Epoll epoll() {
    return epoll;
  }

  @Nullable KernelAio aio() {
    return aio;
  }

  Inbox<Fiber> runnable() {
    return runnable;
  }

  Inbox<Fiber> paused() {
    return paused;
  }

  Inbox<DiskRequest> requests() {
    return requests;
  }

  Inbox<DiskRequest> replies() {
    return replies;
  }

  Tags<DiskRequest> requestTags() {
    return requestTags;
  }

  Tags<Readiness> watchTags() {
    return watchTags;
  }
}
