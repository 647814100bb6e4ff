package io.thermocline.engine.fuse;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Decides how many workers a mount has. Each is <em>listening</em> (waiting in the kernel for a
 * request), busy, or <em>spare</em> (waiting here).
 *
 * <p>The worker that takes a request and leaves nobody listening calls a spare, or has a new one
 * started, before it goes to the disk. So a request never waits for a slow one, up to the limit. A
 * wait in the kernel has no timeout, so only a few may listen; the others turn spare when they are
 * done, and leave if nobody calls them. Under a steady load this costs two atomic updates a
 * request.
 */
final class Crew {
  static final int MAX_LISTENING = 4;

  private final int maxWorkers;
  private final Duration linger;
  private final AtomicInteger listening = new AtomicInteger(1);
  private final Semaphore calls = new Semaphore(0);
  private int workers = 1;
  private int spares;
  private boolean dismissed;

  /** Starts with one worker, which is listening. */
  Crew(int maxWorkers, Duration linger) {
    this.maxWorkers = maxWorkers;
    this.linger = linger;
  }

  /** A listener took a request. Returns true if it must start a worker, already counted. */
  boolean tookRequest() {
    return listening.decrementAndGet() == 0 && callForHelp();
  }

  private synchronized boolean callForHelp() {
    if (dismissed || (spares == 0 && workers == maxWorkers)) {
      return false;
    }
    listening.incrementAndGet();
    if (spares > 0) {
      spares--;
      calls.release();
      return false;
    }
    workers++;
    return true;
  }

  /** A worker is done with its request. Returns true when it should listen, false to leave. */
  boolean awaitTurn() {
    if (joinListeners()) {
      return true;
    }
    synchronized (this) {
      // Again under the lock: a call for help that found no spare must not be missed.
      if (dismissed || joinListeners()) {
        return !dismissed;
      }
      spares++;
    }
    return awaitCall();
  }

  private boolean joinListeners() {
    for (int count = listening.get(); count < MAX_LISTENING; count = listening.get()) {
      if (listening.compareAndSet(count, count + 1)) {
        return true;
      }
    }
    return false;
  }

  private boolean awaitCall() {
    try {
      if (calls.tryAcquire(linger.toNanos(), TimeUnit.NANOSECONDS)) {
        return true;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    synchronized (this) {
      if (calls.tryAcquire()) {
        return true;
      }
      spares--;
      return false;
    }
  }

  /** The worker that {@link #tookRequest} asked for could not be started. */
  synchronized void couldNotStart() {
    listening.decrementAndGet();
    workers--;
  }

  /** Sends the spares back to listen, where they learn that the work is over. */
  synchronized void dismiss() {
    dismissed = true;
    calls.release(spares);
    spares = 0;
  }

  /** A worker has ended. Returns true for the last one. */
  synchronized boolean left() {
    return --workers == 0;
  }
}
