package io.thermocline.engine.fuse;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.block.ErrorLog;
import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.linux.SystemCalls;
import io.thermocline.engine.linux.Tasks;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers the requests of one {@link FuseMount} from a block device. Each worker thread reads a
 * request, does the I/O and replies, with no handover and no allocation.
 *
 * <p>A server can take over from one that was killed at any instant, since each request is then in
 * one of three places:
 *
 * <ol>
 *   <li>Still in the kernel's queue. The successor reads it like any other.
 *   <li>Whole in a {@link Frame}, with the kernel waiting. The successor does it again, however far
 *       it had got: nobody has been told that it is done, so nothing can depend on it yet.
 *   <li>Answered. It may still be in its frame, and doing it again could undo a later write.
 * </ol>
 *
 * The kernel itself tells the last two apart ({@link Frame#isAwaited}), so nothing is recorded that
 * could be a step behind, and a take-over can be killed as well.
 */
public final class FuseServer {
  private static final Logger LOG = LoggerFactory.getLogger(FuseServer.class);

  /** A loop device keeps 128 requests in flight, and a volume can have two of them. */
  private static final int MAX_WORKERS = Frames.COUNT;

  private static final Duration LINGER = Duration.ofSeconds(30);
  private static final Duration END_WITHIN = Duration.ofSeconds(60);
  private static final Duration RETRY_EVERY = Duration.ofMillis(2);

  private final int descriptor;
  private final Frames frames;
  private final String name;
  private final ErrorLog errors;
  private final OneFileSystem files;
  private final Crew crew;
  private final ThreadFactory threads;
  private final Set<Integer> workerIds = ConcurrentHashMap.newKeySet();
  private volatile boolean stopping;
  private volatile boolean ended;

  FuseServer(
      int descriptor, Frames frames, String name, String fileName, BlockDevice device, Crew crew) {
    this.descriptor = descriptor;
    this.frames = frames;
    this.name = name;
    this.errors = new ErrorLog(name);
    this.files = new OneFileSystem(fileName, device, errors);
    this.crew = crew;
    this.threads = Thread.ofPlatform().name("fuse-" + name).daemon().factory();
  }

  /**
   * Prepares to serve the device as the file {@code fileName}. The descriptor and the frames stay
   * the caller's, to be closed after {@link #stop}.
   *
   * @param name what logs call the device
   */
  public FuseServer(
      int descriptor, Frames frames, String name, String fileName, BlockDevice device) {
    this(descriptor, frames, name, fileName, device, new Crew(MAX_WORKERS, LINGER));
  }

  /** Serves a new mount. */
  public FuseServer start() throws IOException {
    startWorker();
    return this;
  }

  /** Serves a mount whose last server has ended, starting with the requests that it left. */
  public FuseServer takeOver() {
    threads.newThread(this::succeed).start();
    return this;
  }

  /**
   * Finishes the requests under way and takes no more. If the mount is still there, later ones wait
   * in the kernel for the next server.
   */
  public void stop() throws IOException {
    stopping = true;
    crew.dismiss();
    long startNanos = System.nanoTime();
    while (!ended) {
      if (System.nanoTime() - startNanos > END_WITHIN.toNanos()) {
        throw new IOException(name + " still has requests running; is one of its disks stuck?");
      }
      // Again and again, as a signal does nothing to a worker that is only about to wait.
      workerIds.forEach(Tasks::wake);
      LockSupport.parkNanos(RETRY_EVERY.toNanos());
    }
  }

  private void succeed() {
    List<Frame> unfinished = new ArrayList<>();
    List<Frame> spent = new ArrayList<>();
    for (int index = 0; index < Frames.COUNT; index++) {
      Frame frame = insist(() -> frames.open(descriptor));
      (insist(frame::isAwaited) ? unfinished : spent).add(frame);
    }
    spent.forEach(Frame::close);
    if (!unfinished.isEmpty()) {
      LOG.info("{}: finishing {} requests of an earlier process", name, unfinished.size());
    }
    unfinished.stream().map(this::finish).toList().forEach(CompletableFuture::join);
    work(insist(() -> frames.open(descriptor)));
  }

  private CompletableFuture<Void> finish(Frame frame) {
    Runnable finishing =
        () -> {
          SystemCalls.tryToBecomeIoFlusher();
          answer(frame);
          frame.close();
        };
    try {
      return CompletableFuture.runAsync(finishing, task -> threads.newThread(task).start());
    } catch (OutOfMemoryError e) {
      return CompletableFuture.runAsync(finishing, Runnable::run);
    }
  }

  private interface Step<T> {
    T take() throws ErrnoException;
  }

  /** For what can fail only for want of memory, and would leave requests hanging if given up. */
  private <T> T insist(Step<T> step) {
    while (true) {
      try {
        return step.take();
      } catch (ErrnoException e) {
        errors.record("taking over", e);
        LockSupport.parkNanos(RETRY_EVERY.toNanos());
      }
    }
  }

  private void startWorker() throws ErrnoException {
    Frame frame = frames.open(descriptor);
    try {
      threads.newThread(() -> work(frame)).start();
    } catch (OutOfMemoryError e) {
      frame.close();
      throw e;
    }
  }

  private void work(Frame frame) {
    Integer id = Tasks.threadId();
    workerIds.add(id);
    try (frame) {
      SystemCalls.tryToBecomeIoFlusher();
      if (frames.needPinning()) {
        frame.pin();
      }
      while (receive(frame)) {
        if (crew.tookRequest()) {
          addWorker();
        }
        answer(frame);
        if (!crew.awaitTurn()) {
          return;
        }
      }
      crew.dismiss();
    } finally {
      workerIds.remove(id);
      if (crew.left()) {
        errors.logTotals();
        ended = true;
      }
    }
  }

  /** Returns false once the mount is gone or the server stops. */
  private boolean receive(Frame frame) {
    while (!stopping) {
      try {
        Frame.Received received = frame.receive();
        if (received != Frame.Received.NOTHING) {
          return received == Frame.Received.REQUEST;
        }
      } catch (ErrnoException e) {
        errors.record("waiting for a request", e);
        LockSupport.parkNanos(RETRY_EVERY.toNanos());
      }
    }
    return false;
  }

  private void addWorker() {
    try {
      startWorker();
    } catch (OutOfMemoryError | ErrnoException e) {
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
