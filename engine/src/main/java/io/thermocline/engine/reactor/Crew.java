package io.thermocline.engine.reactor;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/**
 * The workers of one source of requests. One <em>listens</em>, and the others are busy or
 * <em>spare</em>.
 *
 * <p>The listener reads a request into its own buffer, calls a spare or starts a worker to listen
 * in its place, and then answers. So a request is never handed over, and never waits for a slow
 * one, up to the limit. Spares that a whole period has not needed leave.
 */
public final class Crew {

  /** Is used by one thread, from its first call to its last. */
  public interface Worker {
    /** Waits for a request. Returns false if there will be no more, which ends the crew. */
    boolean receive();

    void answer();

    void close();
  }

  /** Makes workers. */
  public interface Source {
    Worker newWorker() throws IOException;
  }

  private enum Call {
    NONE,
    LISTEN,
    LEAVE
  }

  private static final class Member {
    final Thread thread = Thread.currentThread();
    volatile Call call = Call.NONE;

    void tell(Call what) {
      call = what;
      LockSupport.unpark(thread);
    }
  }

  private final Executor threads;
  private final int maxWorkers;
  private final Duration linger;
  private final Consumer<Throwable> errors;
  private final Source source;
  private final Deque<Member> spares = new ArrayDeque<>();
  private final CountDownLatch dismissed = new CountDownLatch(1);

  private Runnable atEnd = () -> {};
  private boolean listening = true;
  private boolean sweeping;
  private int workers = 1;
  private int fewestSpares;

  /**
   * Starts nothing yet.
   *
   * @param errors hears why a worker could not be added. Requests then queue for those that exist
   */
  public Crew(
      Executor threads,
      int maxWorkers,
      Duration linger,
      Consumer<Throwable> errors,
      Source source) {
    this.threads = threads;
    this.maxWorkers = maxWorkers;
    this.linger = linger;
    this.errors = errors;
    this.source = source;
  }

  /** Starts the first worker. The last one to leave runs {@code whenEnded}. */
  public void start(Runnable whenEnded) throws IOException {
    synchronized (this) {
      atEnd = whenEnded;
    }
    startWorker();
  }

  private void startWorker() throws IOException {
    Worker worker = source.newWorker();
    try {
      threads.execute(() -> work(worker));
    } catch (OutOfMemoryError e) {
      worker.close();
      throw e;
    }
  }

  private void work(Worker worker) {
    Member member = new Member();
    boolean swept = false;
    try {
      while (!swept && worker.receive()) {
        passTurn();
        worker.answer();
        swept = !awaitTurn(member);
      }
    } finally {
      if (!swept) {
        dismiss();
      }
      worker.close();
      leave();
    }
  }

  private void passTurn() {
    synchronized (this) {
      Member spare = spares.pollLast();
      if (spare != null) {
        fewestSpares = Math.min(fewestSpares, spares.size());
        spare.tell(Call.LISTEN);
        return;
      }
      if (workers == maxWorkers || dismissed.getCount() == 0) {
        listening = false;
        return;
      }
      workers++;
    }
    try {
      startWorker();
    } catch (IOException | OutOfMemoryError e) {
      errors.accept(e);
      doWithoutNewWorker();
    }
  }

  private synchronized void doWithoutNewWorker() {
    workers--;
    Member spare = spares.pollLast();
    listening = spare != null;
    if (spare != null) {
      spare.tell(Call.LISTEN);
    }
  }

  /** Returns true when the member is to listen, and false when it is to leave. */
  private boolean awaitTurn(Member member) {
    synchronized (this) {
      if (dismissed.getCount() == 0) {
        return false;
      }
      if (!listening) {
        listening = true;
        return true;
      }
      member.call = Call.NONE;
      spares.addLast(member);
      startSweeping();
    }
    while (member.call == Call.NONE) {
      LockSupport.park();
    }
    return member.call == Call.LISTEN;
  }

  /** One timer for the crew, since a timed wait for each request would allocate. */
  private void startSweeping() {
    if (!sweeping) {
      try {
        threads.execute(this::sweep);
        sweeping = true;
        fewestSpares = spares.size();
      } catch (OutOfMemoryError e) {
        errors.accept(e);
      }
    }
  }

  private void sweep() {
    try {
      while (!dismissed.await(linger.toNanos(), TimeUnit.NANOSECONDS) && dropUnneeded()) {}
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns whether any spare is left. */
  private synchronized boolean dropUnneeded() {
    for (int count = Math.min(fewestSpares, spares.size()); count > 0; count--) {
      spares.removeFirst().tell(Call.LEAVE);
    }
    fewestSpares = spares.size();
    sweeping = !spares.isEmpty();
    return sweeping;
  }

  private synchronized void dismiss() {
    dismissed.countDown();
    while (!spares.isEmpty()) {
      spares.removeFirst().tell(Call.LEAVE);
    }
  }

  private void leave() {
    Runnable last;
    synchronized (this) {
      if (--workers > 0) {
        return;
      }
      last = atEnd;
    }
    last.run();
  }
}
