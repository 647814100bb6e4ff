package io.thermocline.engine.simulation.scheduler;

import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A simulated thread. */
public final class Task {
  private static final long LONGEST_WAKE_UP_NANOS = 20_000;

  private final Scheduler scheduler = Scheduler.current();
  private final long number = scheduler.nextNumber();
  private final TaskGroup group;
  private final String name;
  private final Coroutine coroutine;
  private final IdentityHashMap<Object, Object> locals = new IdentityHashMap<>(4);
  private final List<Runnable> atEnd = new ArrayList<>();
  private @Nullable Thread thread;
  private boolean interrupted;
  private boolean ended;

  /** Rises each time that the task runs, which voids its timeouts and wake-ups from before. */
  private long turn;

  Task(TaskGroup group, String name, Scheduler.Work work) {
    this.group = group;
    this.name = name;
    coroutine =
        new Coroutine(
            () -> {
              try {
                work.run();
              } catch (Throwable e) {
                scheduler.fail(e);
              }
              end();
            });
  }

  public TaskGroup group() {
    return group;
  }

  /** For the running task. It may return early for no reason. */
  public void park(long nanos) {
    if (nanos < Scheduler.FOREVER / 2) {
      resumeAfter(nanos);
    }
    Coroutine.suspend();
  }

  /** Tasks that are woken together run in any order. */
  public void wake() {
    resumeAfter(scheduler.dice().nextLong(1, LONGEST_WAKE_UP_NANOS));
  }

  private void resumeAfter(long nanos) {
    long awaited = turn;
    scheduler.after(nanos, () -> resume(awaited));
  }

  private void resume(long awaited) {
    if (ended || turn != awaited) {
      return;
    }
    long frozenNanos = group.frozenUntilNanos() - scheduler.nowNanos();
    if (frozenNanos > 0) {
      resumeAfter(frozenNanos + scheduler.dice().nextLong(LONGEST_WAKE_UP_NANOS));
      return;
    }
    turn++;
    scheduler.trace().add(number);
    scheduler.setRunning(this);
    coroutine.resume();
    scheduler.setRunning(null);
  }

  public void interrupt() {
    interrupted = true;
    if (!equals(scheduler.runningIfAny())) {
      wake();
    }
  }

  public boolean isInterrupted() {
    return interrupted;
  }

  public void throwIfInterrupted() throws InterruptedException {
    if (interrupted) {
      interrupted = false;
      throw new InterruptedException();
    }
  }

  /** The values of its thread-local variables. */
  public IdentityHashMap<Object, Object> locals() {
    return locals;
  }

  /** The action runs when the task returns or is killed. */
  public void atEnd(Runnable action) {
    atEnd.add(action);
  }

  public boolean hasEnded() {
    return ended;
  }

  public void awaitEnd() {
    Waiters end = new Waiters();
    atEnd(end::wakeAll);
    end.await(this::hasEnded);
  }

  void end() {
    ended = true;
    group.remove(this);
    atEnd.forEach(Runnable::run);
  }

  /** What the engine takes for this task's thread. It is never started. */
  public Thread asThread() {
    if (thread == null) {
      thread = new AsThread();
    }
    return thread;
  }

  /** The opposite of {@link #asThread}. */
  public static Task of(Thread thread) {
    return ((AsThread) thread).task();
  }

  private final class AsThread extends Thread {
    AsThread() {
      super(name);
    }

    Task task() {
      return Task.this;
    }

    @Override
    public void interrupt() {
      Task.this.interrupt();
    }

    @Override
    public boolean isInterrupted() {
      return Task.this.interrupted;
    }
  }

  @Override
  public String toString() {
    return group + "/" + name;
  }
}
