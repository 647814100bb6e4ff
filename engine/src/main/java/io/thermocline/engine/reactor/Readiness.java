package io.thermocline.engine.reactor;

import io.thermocline.engine.linux.Epoll;
import io.thermocline.engine.linux.ErrnoException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Lets a fiber or a thread wait for a non-blocking descriptor, after a call has failed with EAGAIN.
 * One at a time may wait to read, and one to write. A wait may end for no reason.
 */
public final class Readiness implements AutoCloseable {

  private final Reactor reactor;
  private final int descriptor;
  private final int tag;
  private final Direction reading = new Direction();
  private final Direction writing = new Direction();
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile long alarmNanos = System.nanoTime();

  private final class Direction {
    volatile boolean ready;
    volatile @Nullable Thread waiter;

    boolean await() {
      waiter = Thread.currentThread();
      boolean interrupted = false;
      while (!ready && !closed.get()) {
        LockSupport.park();
        interrupted |= Thread.interrupted();
      }
      waiter = null;
      // Before the caller tries again, so that it misses no change after its attempt.
      ready = false;
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
      return !closed.get();
    }

    void signal() {
      ready = true;
      LockSupport.unpark(waiter);
    }
  }

  Readiness(Reactor reactor, int descriptor, boolean alsoWriting) throws ErrnoException {
    this.reactor = reactor;
    this.descriptor = descriptor;
    tag = reactor.watchTags().add(this);
    try {
      reactor.epoll().add(descriptor, Epoll.READABLE | (alsoWriting ? Epoll.WRITABLE : 0), tag);
    } catch (ErrnoException e) {
      reactor.watchTags().remove(tag);
      throw e;
    }
  }

  /** Returns false once this is closed. */
  public boolean awaitReadable() {
    return reading.await();
  }

  /** Returns false once this is closed. */
  public boolean awaitWritable() {
    return writing.await();
  }

  /**
   * Ends the waits in at most so long. For one caller at a time. An alarm that is set already and
   * comes sooner will do, so a busy descriptor costs one timer for each period.
   */
  void wakeWithin(long nanos) {
    long nowNanos = System.nanoTime();
    long untilAlarm = alarmNanos - nowNanos;
    if (untilAlarm <= 0 || untilAlarm > nanos) {
      alarmNanos = nowNanos + nanos;
      CompletableFuture.delayedExecutor(nanos, TimeUnit.NANOSECONDS, Runnable::run)
          .execute(() -> signal(Epoll.BROKEN));
    }
  }

  void signal(int events) {
    if ((events & (Epoll.READABLE | Epoll.BROKEN)) != 0) {
      reading.signal();
    }
    if ((events & (Epoll.WRITABLE | Epoll.BROKEN)) != 0) {
      writing.signal();
    }
  }

  /** Ends all waits. The descriptor stays open, and must not be closed before this returns. */
  @Override
  public void close() {
    close(true);
  }

  /** A descriptor that has been closed is not named again, since its number may be another's. */
  synchronized void close(boolean descriptorIsOpen) {
    if (closed.compareAndSet(false, true)) {
      if (descriptorIsOpen) {
        reactor.epoll().remove(descriptor);
      }
      reactor.watchTags().remove(tag);
      signal(Epoll.BROKEN);
    }
  }
}
