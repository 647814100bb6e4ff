package io.thermocline.engine.fuse;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.block.ErrorLog;
import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.linux.SystemCalls;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;

/**
 * Answers the requests of one {@link FuseMount} from a block device, until the mount is gone. Each
 * worker thread reads a request, does the I/O and replies, with no handover and no allocation.
 */
public final class FuseServer {
  /** A loop device keeps 128 requests in flight, and a volume can have two of them. */
  private static final int MAX_WORKERS = 256;

  private static final Duration LINGER = Duration.ofSeconds(30);
  private static final int END_SECONDS = 60;

  private final int descriptor;
  private final String name;
  private final ErrorLog errors;
  private final OneFileSystem files;
  private final Crew crew;
  private final ThreadFactory threads;
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();

  FuseServer(int descriptor, String name, String fileName, BlockDevice device, Crew crew) {
    this.descriptor = descriptor;
    this.name = name;
    this.errors = new ErrorLog(name);
    this.files = new OneFileSystem(fileName, device, errors);
    this.crew = crew;
    this.threads = Thread.ofPlatform().name("fuse-" + name).daemon().factory();
  }

  /**
   * Serves the device as the file {@code fileName}. The server closes the descriptor when it ends.
   *
   * @param name what logs call the device
   */
  public static FuseServer start(int descriptor, String name, String fileName, BlockDevice device) {
    return new FuseServer(descriptor, name, fileName, device, new Crew(MAX_WORKERS, LINGER))
        .start();
  }

  FuseServer start() {
    startWorker();
    return this;
  }

  /** After an unmount, waits until the device has seen its last request. */
  public void awaitEnd() throws IOException {
    if (!ended.copy().completeOnTimeout(false, END_SECONDS, TimeUnit.SECONDS).join()) {
      throw new IOException(name + " still has requests running; is one of its disks stuck?");
    }
  }

  private void startWorker() {
    Frame frame = new Frame(descriptor);
    try {
      threads.newThread(() -> work(frame)).start();
    } catch (OutOfMemoryError e) {
      frame.close();
      throw e;
    }
  }

  private void work(Frame frame) {
    try (frame) {
      SystemCalls.tryToBecomeIoFlusher();
      while (frame.receive()) {
        if (crew.tookRequest()) {
          addWorker();
        }
        answer(frame);
        if (!crew.awaitTurn()) {
          return;
        }
      }
      crew.dismiss();
    } catch (ErrnoException e) {
      errors.record("waiting for a request", e);
      crew.dismiss();
    } finally {
      if (crew.left()) {
        SystemCalls.close(descriptor);
        errors.logTotals();
        ended.complete(true);
      }
    }
  }

  private void addWorker() {
    try {
      startWorker();
    } catch (OutOfMemoryError e) {
      // Such as a container's limit on threads. Requests then queue for the workers that exist.
      crew.couldNotStart();
      errors.record("starting a worker", e);
    }
  }

  private void answer(Frame frame) {
    int result = -ErrnoException.EIO;
    try {
      result = files.answer(frame);
    } catch (Error e) {
      // A request with no reply would hang its caller for good.
      errors.record("a request", e);
    }
    try {
      if (result != OneFileSystem.NO_REPLY) {
        frame.reply(result);
      }
    } catch (ErrnoException e) {
      errors.record("a reply", e);
    }
  }
}
