package io.thermocline.agent;

import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** One stretch of a job's copying, on a thread of its own that never waits for the API server. */
final class Move {
  interface Work {
    /** Returns the bytes that it moved, and reports their running total on the way. */
    long run(LongConsumer movedBytesSoFar) throws IOException;
  }

  private final String jobUid;
  private final long earlierBytes;
  private final Thread thread;
  private volatile long movedBytes;
  private volatile boolean stopped;
  private volatile boolean ended;
  private volatile @Nullable Exception failure;

  /** {@code earlierBytes} is what the job had moved before this stretch. */
  Move(String jobUid, long earlierBytes, Work work, Runnable onEnd) {
    this.jobUid = jobUid;
    this.earlierBytes = earlierBytes;
    thread = Thread.ofPlatform().name("agent-move").unstarted(() -> run(work, onEnd));
  }

  void start() {
    thread.start();
  }

  private void run(Work work, Runnable onEnd) {
    try {
      movedBytes = work.run(soFar -> movedBytes = soFar);
    } catch (IOException | RuntimeException e) {
      failure = e;
    }
    ended = true;
    onEnd.run();
  }

  String jobUid() {
    return jobUid;
  }

  /** By the job as a whole. */
  long movedBytes() {
    return earlierBytes + movedBytes;
  }

  boolean ended() {
    return ended;
  }

  /** Whether it was asked to stop, in which case its end says nothing about the job's. */
  boolean stopped() {
    return stopped;
  }

  Optional<Exception> failure() {
    return Optional.ofNullable(failure);
  }

  void stop() {
    if (!ended && !stopped) {
      stopped = true;
      thread.interrupt();
    }
  }

  void await(Duration limit) {
    try {
      thread.join(limit);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
