package io.thermocline.engine.reactor;

import io.thermocline.engine.linux.Epoll;
import io.thermocline.engine.linux.KernelAio;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The thread that works a {@link Reactor}, in rounds: run the fibers that can go on, start their
 * requests, and collect what has ended. A method that returns false has lost the turn, after which
 * nothing of the reactor's may be taken.
 *
 * <p>Waking a processor takes longer than a fast disk does. So while work comes in quick succession
 * the driver keeps looking for a moment, before it sleeps.
 */
final class Driver implements Epoll.Listener, KernelAio.Results {

  /** Small enough that the disks have work while the next round runs. */
  private static final int ROUND_FIBERS = 32;

  /** A request this long gains nothing by company, and the next one takes a while to copy. */
  private static final int LARGE_BYTES = 128 << 10;

  private final Reactor reactor;
  private final long spinNanos;
  private final @Nullable KernelAio aio;
  private final KernelAio.@Nullable Batch batch;
  private final DiskRequest[] batched = new DiskRequest[ROUND_FIBERS];
  private boolean spinningPays;

  Driver(Reactor reactor, long spinNanos) {
    this.reactor = reactor;
    this.spinNanos = spinNanos;
    aio = reactor.aio();
    batch = aio == null ? null : aio.new Batch(batched.length);
  }

  void drive() {
    while (run(reactor.runnable())
        && run(reactor.paused())
        && startAll(reactor.requests())
        && startAll(reactor.replies())) {
      collect(false);
      if (!reactor.hasWork()) {
        awaitWork();
      }
    }
  }

  private boolean run(Inbox<Fiber> fibers) {
    for (int count = 0; count < ROUND_FIBERS; count++) {
      Fiber fiber = fibers.take();
      if (fiber == null) {
        break;
      }
      // If this throws, the reactor stays out, and gets another driver.
      long turn = reactor.goOut(null);
      fiber.resume();
      if (!reactor.comeBack(turn)) {
        return false;
      }
      if (isLarge(reactor.requests().newest()) || isLarge(reactor.replies().newest())) {
        break;
      }
    }
    return true;
  }

  private static boolean isLarge(@Nullable DiskRequest request) {
    return request != null && request.lengthBytes() >= LARGE_BYTES;
  }

  /** Each disk's requests go in a call of their own, so that one which waits keeps no other's. */
  private boolean startAll(Inbox<DiskRequest> requests) {
    for (DiskRequest first = requests.peek(); first != null; first = requests.peek()) {
      DiskLane lane = first.lane();
      int count = 0;
      for (DiskRequest next = first;
          next != null && next.lane().equals(lane) && count < batched.length;
          next = requests.peek()) {
        batched[count++] = Objects.requireNonNull(requests.take());
      }
      if (!start(lane, count)) {
        return false;
      }
    }
    return true;
  }

  private boolean start(DiskLane lane, int count) {
    long beganNanos = System.nanoTime();
    long turn = reactor.goOut(lane);
    int taken = 0;
    if (batch != null && lane.isPrompt(beganNanos)) {
      long bytes = 0;
      for (int index = 0; index < count; index++) {
        batched[index].addTo(batch);
        bytes += batched[index].lengthBytes();
      }
      taken = batch.submit();
      long nowNanos = System.nanoTime();
      lane.started(count, bytes, nowNanos - beganNanos, nowNanos);
    }
    for (int index = taken; index < count; index++) {
      passOn(batched[index]);
    }
    return reactor.comeBack(turn);
  }

  private static void passOn(DiskRequest request) {
    try {
      Helpers.run(request);
    } catch (OutOfMemoryError _) {
      // Such as a container's limit on threads.
      request.run();
    }
  }

  @SuppressWarnings(
      "ThreadPriorityCheck") // Whoever makes the next request may need this processor.
  private void awaitWork() {
    long idleSinceNanos = System.nanoTime();
    do {
      if (spinningPays && System.nanoTime() - idleSinceNanos < spinNanos) {
        Thread.yield();
        collect(false);
      } else {
        collect(true);
      }
    } while (!reactor.hasWork());
    spinningPays = System.nanoTime() - idleSinceNanos < spinNanos;
  }

  private void collect(boolean wait) {
    if (wait) {
      reactor.setAsleep(true);
      reactor.epoll().poll(!reactor.hasWork(), this);
      reactor.setAsleep(false);
    } else {
      reactor.epoll().poll(false, this);
    }
    // After the poll, which has swallowed the signals of all that this finds.
    if (aio != null) {
      aio.reap(this);
    }
  }

  @Override
  public void ready(int tag, int events) {
    Readiness watched = reactor.watchTags().get(tag);
    if (watched != null) {
      watched.signal(events);
    }
  }

  @Override
  public void ended(int tag, long result) {
    Objects.requireNonNull(reactor.requestTags().get(tag)).end(result);
  }
}
