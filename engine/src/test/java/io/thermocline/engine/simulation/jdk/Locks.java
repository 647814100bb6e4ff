package io.thermocline.engine.simulation.jdk;

import io.thermocline.engine.simulation.scheduler.Mutex;
import io.thermocline.engine.simulation.scheduler.Scheduler;
import io.thermocline.engine.simulation.scheduler.Waiters;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.StampedLock;

/** The JDK's locks, for tasks. Each has only the methods that the engine calls. */
@SuppressWarnings("serial")
public final class Locks {
  private Locks() {}

  public static final class Reentrant extends ReentrantLock {
    private final Mutex mutex = new Mutex();

    @Override
    public void lock() {
      mutex.lock();
    }

    @Override
    public void lockInterruptibly() throws InterruptedException {
      mutex.tryLock(Scheduler.FOREVER);
    }

    @Override
    public boolean tryLock() {
      return mutex.tryLock();
    }

    @Override
    public boolean tryLock(long limit, TimeUnit unit) throws InterruptedException {
      return mutex.tryLock(unit.toNanos(limit));
    }

    @Override
    public void unlock() {
      mutex.unlock();
    }
  }

  public static final class Stamped extends StampedLock {
    private static final long STAMP = 1;

    private final Waiters waiters = new Waiters();
    private int readers;
    private boolean writing;

    @Override
    public long readLock() {
      Scheduler.mayPreempt();
      waiters.await(() -> !writing);
      readers++;
      return STAMP;
    }

    @Override
    public long tryReadLock() {
      Scheduler.mayPreempt();
      if (writing) {
        return 0;
      }
      readers++;
      return STAMP;
    }

    @Override
    public void unlockRead(long stamp) {
      if (stamp != STAMP || --readers < 0) {
        throw new IllegalMonitorStateException();
      }
      waiters.wakeAll();
    }

    @Override
    public boolean tryUnlockRead() {
      unlockRead(STAMP);
      return true;
    }

    @Override
    public long writeLock() {
      Scheduler.mayPreempt();
      waiters.await(this::isFree);
      writing = true;
      return STAMP;
    }

    @Override
    public long tryWriteLock(long limit, TimeUnit unit) throws InterruptedException {
      Scheduler.mayPreempt();
      if (!waiters.awaitInterruptibly(this::isFree, unit.toNanos(limit))) {
        return 0;
      }
      writing = true;
      return STAMP;
    }

    @Override
    public void unlockWrite(long stamp) {
      if (stamp != STAMP || !tryUnlockWrite()) {
        throw new IllegalMonitorStateException();
      }
    }

    @Override
    public boolean tryUnlockWrite() {
      Scheduler.mayPreempt();
      boolean held = writing;
      writing = false;
      waiters.wakeAll();
      return held;
    }

    private boolean isFree() {
      return !writing && readers == 0;
    }
  }

  public static final class Latch extends CountDownLatch {
    private final Waiters waiters = new Waiters();

    public Latch(int count) {
      super(count);
    }

    @Override
    public boolean await(long limit, TimeUnit unit) throws InterruptedException {
      return waiters.awaitInterruptibly(() -> getCount() == 0, unit.toNanos(limit));
    }

    @Override
    public void await() throws InterruptedException {
      waiters.awaitInterruptibly(() -> getCount() == 0, Scheduler.FOREVER);
    }

    @Override
    @SuppressWarnings("RedundantOverride") // The audit looks for it.
    public long getCount() {
      return super.getCount();
    }

    @Override
    public void countDown() {
      super.countDown();
      waiters.wakeAll();
    }
  }

  public static final class Permits extends Semaphore {
    private final Waiters waiters = new Waiters();

    public Permits(int permits) {
      super(permits);
    }

    @Override
    public boolean tryAcquire(long limit, TimeUnit unit) throws InterruptedException {
      return waiters.awaitInterruptibly(() -> availablePermits() > 0, unit.toNanos(limit))
          && super.tryAcquire();
    }

    @Override
    public void acquireUninterruptibly() {
      waiters.await(super::tryAcquire);
    }

    @Override
    public void release() {
      release(1);
    }

    @Override
    public void release(int permits) {
      super.release(permits);
      waiters.wakeAll();
    }
  }
}
