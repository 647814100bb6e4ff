package io.thermocline.engine.reactor;

import io.thermocline.engine.linux.SystemCalls;
import java.util.concurrent.Executor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Threads for what would hold a reactor up. There is at most one for each fiber. */
final class Helpers {

  private static final int LINGER_SECONDS = 10;
  private static final Executor POOL =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          LINGER_SECONDS,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          threads("io-helper"));

  private Helpers() {}

  /** Not from a fiber that can be unmounted, as this takes a lock that drivers take too. */
  static void run(Runnable work) {
    POOL.execute(work);
  }

  /** Threads that the kernel's writeback may depend on. */
  static ThreadFactory threads(String name) {
    return work ->
        Thread.ofPlatform()
            .name(name)
            .daemon()
            .unstarted(
                () -> {
                  SystemCalls.tryToBecomeIoFlusher();
                  work.run();
                });
  }
}
