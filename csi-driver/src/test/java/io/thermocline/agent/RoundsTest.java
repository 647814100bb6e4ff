package io.thermocline.agent;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class RoundsTest {
  private static final Duration PERIOD = Duration.ofMillis(2);

  @Test
  void quickChoresDoNotGetAThreadEach() throws InterruptedException {
    Set<Thread> threads = ConcurrentHashMap.newKeySet();
    CountDownLatch done = new CountDownLatch(200);
    try (Rounds rounds = new Rounds("test", PERIOD, Duration.ofMinutes(1))) {
      Semaphore added = new Semaphore(0);
      Runnable gate =
          new Runnable() {
            @Override
            public void run() {
              rounds.remove(this);
              added.acquireUninterruptibly();
            }
          };
      rounds.add(gate);
      for (int i = 0; i < 200; i++) {
        rounds.add(
            new Runnable() {
              @Override
              public void run() {
                rounds.remove(this);
                threads.add(Thread.currentThread());
                done.countDown();
              }
            });
      }
      added.release();

      assertThat(done.await(1, TimeUnit.MINUTES)).isTrue();
    }
    // The round that met the gate, and the next.
    assertThat(threads).hasSizeLessThanOrEqualTo(2);
  }

  @Test
  void roundsGoOnAfterAThreadCouldNotBeStarted() throws InterruptedException {
    AtomicInteger asked = new AtomicInteger();
    ThreadFactory atTheLimitOnce =
        work -> {
          if (asked.getAndIncrement() == 0) {
            throw new OutOfMemoryError("unable to create native thread");
          }
          return Thread.ofPlatform().daemon().unstarted(work);
        };
    CountDownLatch done = new CountDownLatch(3);
    try (Rounds rounds = new Rounds("test", PERIOD, PERIOD, atTheLimitOnce)) {
      rounds.add(done::countDown);

      assertThat(done.await(10, TimeUnit.SECONDS)).isTrue();
    }
  }

  @Test
  void choresThatHangHoldUpNoOtherAndAreNotStartedAgain() throws InterruptedException {
    Semaphore never = new Semaphore(0);
    Semaphore hanging = new Semaphore(0);
    AtomicInteger starts = new AtomicInteger();
    CountDownLatch quick = new CountDownLatch(10);
    try (Rounds rounds = new Rounds("test", PERIOD, PERIOD)) {
      for (int i = 0; i < 8; i++) {
        rounds.add(
            new Runnable() {
              @Override
              public void run() {
                starts.incrementAndGet();
                hanging.release();
                never.acquireUninterruptibly();
              }
            });
      }
      assertThat(hanging.tryAcquire(8, 1, TimeUnit.MINUTES)).isTrue();
      rounds.add(quick::countDown);

      assertThat(quick.await(1, TimeUnit.MINUTES)).isTrue();
      assertThat(starts).hasValue(8);
    } finally {
      never.release(Integer.MAX_VALUE);
    }
  }
}
