package io.thermocline.agent;

import io.fabric8.kubernetes.client.KubernetesClientException;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reconciles names on one thread. A name waits at most once, which bounds the queue by the number
 * of resources. One whose reconciler throws is tried again, later each time.
 */
final class WorkQueue implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(WorkQueue.class);
  private static final Duration FIRST_RETRY = Duration.ofMillis(50);
  private static final Duration LAST_RETRY = Duration.ofSeconds(30);
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);

  interface Reconciler {
    void reconcile(String name) throws IOException;
  }

  private record Failure(String message, Duration delay) {}

  private final String subject;
  private final Reconciler reconciler;
  private final ScheduledThreadPoolExecutor thread;
  private final Map<String, ScheduledFuture<?>> waiting = new HashMap<>();

  /** Only the queue's thread touches this. */
  private final Map<String, Failure> failures = new HashMap<>();

  WorkQueue(String subject, Reconciler reconciler) {
    this.subject = subject;
    this.reconciler = reconciler;
    thread =
        new ScheduledThreadPoolExecutor(1, Thread.ofPlatform().name("agent-" + subject).factory());
    thread.setRemoveOnCancelPolicy(true);
    thread.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  void add(String name) {
    addAfter(name, Duration.ZERO);
  }

  /** Does nothing if the name is already due sooner. */
  synchronized void addAfter(String name, Duration delay) {
    if (thread.isShutdown()) {
      return;
    }
    ScheduledFuture<?> earlier = waiting.get(name);
    if (earlier != null) {
      if (earlier.getDelay(TimeUnit.NANOSECONDS) <= delay.toNanos()) {
        return;
      }
      earlier.cancel(false);
    }
    waiting.put(name, thread.schedule(() -> run(name), delay.toNanos(), TimeUnit.NANOSECONDS));
  }

  private void run(String name) {
    synchronized (this) {
      waiting.remove(name);
      if (thread.isShutdown()) {
        return;
      }
    }
    try {
      reconciler.reconcile(name);
      failures.remove(name);
    } catch (IOException | RuntimeException e) {
      retry(name, e);
    }
  }

  private void retry(String name, Exception e) {
    Failure last = failures.get(name);
    Failure failure = new Failure(e.toString(), nextDelay(last));
    failures.put(name, failure);
    boolean repeated = last != null && last.message().equals(failure.message());
    if (repeated || lostRace(e) || thread.isShutdown()) {
      log.debug("{} {}: {}", subject, name, failure.message());
    } else if (e instanceof IOException || e instanceof KubernetesClientException) {
      log.warn("{} {} will be tried again: {}", subject, name, e.getMessage());
    } else {
      log.error("{} {} will be tried again", subject, name, e);
    }
    addAfter(name, failure.delay());
  }

  private static Duration nextDelay(@Nullable Failure last) {
    Duration delay = last == null ? FIRST_RETRY : last.delay().multipliedBy(2);
    return delay.compareTo(LAST_RETRY) < 0 ? delay : LAST_RETRY;
  }

  /** Someone else changed or deleted the resource first, which is routine. */
  private static boolean lostRace(Exception e) {
    return e instanceof KubernetesClientException api
        && (api.getCode() == HttpURLConnection.HTTP_CONFLICT
            || api.getCode() == HttpURLConnection.HTTP_NOT_FOUND);
  }

  /** Drops what waits, interrupts what runs, and waits for that to end. */
  @Override
  public void close() {
    synchronized (this) {
      thread.shutdownNow();
    }
    try {
      if (!thread.awaitTermination(STOP_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)) {
        log.warn("Work on a {} has not stopped after {} s", subject, STOP_TIMEOUT.toSeconds());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
