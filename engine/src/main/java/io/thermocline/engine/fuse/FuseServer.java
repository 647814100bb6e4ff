package io.thermocline.engine.fuse;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.block.ErrorLog;
import io.thermocline.engine.copy.Waits;
import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.linux.SystemCalls;
import io.thermocline.engine.reactor.Crew;
import io.thermocline.engine.reactor.Reactor;
import io.thermocline.engine.reactor.Reactors;
import io.thermocline.engine.reactor.Readiness;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Answers the requests of one {@link FuseMount} from a block device. Each worker of its {@link
 * Crew} reads a request, does the I/O and replies, with no handover and no allocation.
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
  private final int maxWorkers;
  private final Duration linger;
  private final ThreadFactory threads;
  private final CountDownLatch ended = new CountDownLatch(1);
  private final AtomicBoolean madeNonBlocking = new AtomicBoolean();
  private volatile @Nullable Readiness readiness;
  private volatile boolean stopping;

  FuseServer(
      int descriptor,
      Frames frames,
      String name,
      String fileName,
      BlockDevice device,
      int maxWorkers,
      Duration linger) {
    this.descriptor = descriptor;
    this.frames = frames;
    this.name = name;
    this.errors = new ErrorLog(name);
    this.files = new OneFileSystem(fileName, device, errors);
    this.maxWorkers = maxWorkers;
    this.linger = linger;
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
    this(descriptor, frames, name, fileName, device, MAX_WORKERS, LINGER);
  }

  /** Serves a new mount. */
  public FuseServer start() throws IOException {
    listen();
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
    Readiness watched = readiness;
    if (watched != null) {
      watched.close();
    }
    if (!Waits.uninterruptibly(END_WITHIN, nanos -> ended.await(nanos, TimeUnit.NANOSECONDS))) {
      throw new IOException(name + " still has requests running; is one of its disks stuck?");
    }
    // The mode outlives us in the keeper, and a successor of an earlier release waits in read.
    if (madeNonBlocking.getAndSet(false)) {
      SystemCalls.setBlocking(descriptor, true);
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
    insist(this::listen);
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
    T take() throws IOException;
  }

  /** For what can fail only for want of memory, and would leave requests hanging if given up. */
  private <T> T insist(Step<T> step) {
    while (true) {
      try {
        return step.take();
      } catch (IOException | OutOfMemoryError e) {
        errors.record("taking over", e);
        LockSupport.parkNanos(RETRY_EVERY.toNanos());
      }
    }
  }

  private Crew listen() throws IOException {
    Reactor reactor = Reactors.next();
    SystemCalls.setBlocking(descriptor, false);
    madeNonBlocking.set(true);
    Readiness watched = reactor.watch(descriptor, false);
    // Before a worker looks at the flag, so that a stop either finds this or is found.
    readiness = watched;
    Crew crew =
        new Crew(
            reactor.fibers("fuse-" + name),
            maxWorkers,
            linger,
            e -> errors.record("starting a worker", e),
            () -> new Worker(frames.open(descriptor), watched));
    try {
      crew.start(
          () -> {
            watched.close();
            errors.logTotals();
            ended.countDown();
          });
    } catch (IOException | OutOfMemoryError e) {
      watched.close();
      throw e;
    }
    return crew;
  }

  private final class Worker implements Crew.Worker {
    private final Frame frame;
    private final Readiness watched;

    Worker(Frame frame, Readiness watched) {
      this.frame = frame;
      this.watched = watched;
      if (frames.needPinning()) {
        frame.pin();
      }
    }

    /** Returns false once the mount is gone or the server stops. */
    @Override
    public boolean receive() {
      while (!stopping) {
        try {
          switch (frame.receive()) {
            case REQUEST -> {
              return true;
            }
            case MOUNT_GONE -> {
              return false;
            }
            case NOTHING -> watched.awaitReadable();
            case WITHDRAWN -> {}
          }
        } catch (ErrnoException e) {
          errors.record("waiting for a request", e);
          LockSupport.parkNanos(RETRY_EVERY.toNanos());
        }
      }
      return false;
    }

    @Override
    public void answer() {
      FuseServer.this.answer(frame);
    }

    @Override
    public void close() {
      frame.close();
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
