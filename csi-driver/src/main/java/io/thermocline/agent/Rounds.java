package io.thermocline.agent;

import java.time.Duration;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs many chores once a period. While they are quick, one thread does them all in turn. A chore
 * that waits, for a peer or a disk, keeps that thread and misses rounds, and the others get more.
 *
 * <p>They are platform threads, since a disk that hangs would pin a virtual thread's carrier.
 */
final class Rounds implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Rounds.class);

  private final Set<Runnable> chores = ConcurrentHashMap.newKeySet();
  private final Set<Runnable> unfinished = ConcurrentHashMap.newKeySet();
  private final Queue<Runnable> due = new ConcurrentLinkedQueue<>();
  private final ScheduledExecutorService timer;
  private final ExecutorService workers;
  private final Duration patience;

  /** After {@code patience}, what is left of a round no longer waits in line. */
  Rounds(String name, Duration period, Duration patience) {
    this(name, period, patience, Thread.ofPlatform().name(name + "-", 0).daemon().factory());
  }

  Rounds(String name, Duration period, Duration patience, ThreadFactory threads) {
    this.patience = patience;
    workers =
        new ThreadPoolExecutor(
            0,
            Integer.MAX_VALUE,
            period.multipliedBy(5).toNanos(),
            TimeUnit.NANOSECONDS,
            new SynchronousQueue<>(),
            threads);
    timer =
        Executors.newSingleThreadScheduledExecutor(
            Thread.ofPlatform().name(name).daemon().factory());
    long nanos = period.toNanos();
    var _ = timer.scheduleWithFixedDelay(this::tryRound, nanos, nanos, TimeUnit.NANOSECONDS);
  }

  /** It is never run by two threads at once. */
  void add(Runnable chore) {
    chores.add(chore);
  }

  /** A round that has begun may still run it. */
  void remove(Runnable chore) {
    chores.remove(chore);
  }

  /** The timer would never again run a task that has thrown. What is due waits for the next. */
  private void tryRound() {
    try {
      round();
    } catch (OutOfMemoryError e) {
      log.error("Cannot start a thread for chores, and will try again: {}", e.getMessage());
    }
  }

  private void round() {
    for (Runnable chore : chores) {
      if (unfinished.add(chore)) {
        due.add(chore);
      }
    }
    if (due.isEmpty()) {
      return;
    }
    try {
      workers.submit(this::work).get(patience.toNanos(), TimeUnit.NANOSECONDS);
    } catch (TimeoutException _) {
      for (int left = due.size(); left > 0 && !due.isEmpty(); left--) {
        workers.execute(this::work);
      }
    } catch (ExecutionException e) {
      log.error("A chore has failed", e.getCause());
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
  }

  private void work() {
    for (Runnable chore = due.poll(); chore != null; chore = due.poll()) {
      try {
        chore.run();
      } finally {
        unfinished.remove(chore);
      }
    }
  }

  /** Starts no more rounds. It neither interrupts a chore nor waits for one. */
  @Override
  public void close() {
    timer.shutdownNow();
    workers.shutdown();
  }
}
