package io.thermocline.engine.peer;

import io.thermocline.engine.copy.CopyStatus;
import io.thermocline.engine.copy.Greeting;
import io.thermocline.engine.copy.Op;
import io.thermocline.engine.copy.Opening;
import io.thermocline.engine.copy.Request;
import io.thermocline.engine.copy.Session;
import io.thermocline.engine.copy.UnreachableException;
import io.thermocline.engine.copy.Waits;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.ProtocolException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The head's end of a connection. Callers send. One fiber receives and keeps the peer alive, and
 * another watches the time, which would cost each request a timer.
 */
final class RemoteSession implements Session {
  private static final int ROUND_TRIP_WEIGHT = 8;

  private final String node;
  private final Channel channel;
  private final Timeouts timeouts;
  private final Semaphore window = new Semaphore(Frame.WINDOW);
  private final AtomicInteger lastId = new AtomicInteger();
  private final Map<Integer, Call> unanswered = new ConcurrentHashMap<>();
  private final AtomicReference<@Nullable String> whyOver = new AtomicReference<>();
  private final CountDownLatch over = new CountDownLatch(1);
  private volatile Greeting greeting = new Greeting(Greeting.UNFINISHED, false);
  private volatile CopyStatus status = CopyStatus.UNKNOWN;
  private volatile long roundTripNanos;

  private static final class Call {
    final boolean inWindow;
    final boolean awaited;
    final long startNanos = System.nanoTime();
    final CountDownLatch ended = new CountDownLatch(1);
    volatile @Nullable Frame answer;

    Call(boolean inWindow, boolean awaited) {
      this.inWindow = inWindow;
      this.awaited = awaited;
    }
  }

  RemoteSession(String node, Channel channel, Timeouts timeouts) throws IOException {
    this.node = node;
    this.channel = channel;
    this.timeouts = timeouts;
    channel.timeOutReadsAfter(timeouts.keepAlive());
    Executor workers = channel.workers("peer-" + node);
    workers.execute(this::receive);
    workers.execute(this::watchTime);
  }

  void open(Opening opening) throws IOException {
    greeting = Greeting.decode(await(send(Frame.open(lastId.incrementAndGet(), opening), true)));
  }

  @Override
  public Pending start(Request request) {
    Call call = send(Frame.request(lastId.incrementAndGet(), request), request.op() != Op.PING);
    return () -> {
      byte[] payload = await(call);
      try {
        Answers.check(request, payload);
      } catch (ProtocolException breach) {
        throw end(String.valueOf(breach.getMessage()));
      }
      if (request.op().isRead()) {
        // Here, and not on the receiving thread: after a timeout the buffer is someone else's.
        request.data().copyFrom(MemorySegment.ofArray(payload));
      }
      return payload;
    };
  }

  private Call send(Frame frame, boolean inWindow) {
    if (inWindow
        && isOpen()
        && !Waits.uninterruptibly(
            timeouts.request(), nanos -> window.tryAcquire(nanos, TimeUnit.NANOSECONDS))) {
      stop(stalled());
    }
    Call call = new Call(inWindow, true);
    unanswered.put(frame.id(), call);
    try {
      channel.send(frame, () -> {});
    } catch (IOException e) {
      stop(String.valueOf(e.getMessage()));
    }
    if (!isOpen()) {
      call.ended.countDown();
    }
    return call;
  }

  private byte[] await(Call call) throws IOException {
    Waits.uninterruptibly(
        Duration.ZERO,
        _ -> {
          call.ended.await();
          return true;
        });
    Frame answer = call.answer;
    if (answer == null) {
      throw end(stalled());
    }
    try {
      return Outcome.unwrap(answer);
    } catch (UnreachableException e) {
      // The peer's own words, also if its hanging up has been noticed first.
      stop(String.valueOf(e.getMessage()));
      throw lost(e.getMessage());
    }
  }

  private void watchTime() {
    for (long left = nanosLeft(); left > 0; left = nanosLeft()) {
      if (Waits.uninterruptibly(
          Duration.ofNanos(left), nanos -> over.await(nanos, TimeUnit.NANOSECONDS))) {
        return;
      }
    }
    stop(stalled());
  }

  /** Until the oldest request is late. One that begins meanwhile has longer. */
  private long nanosLeft() {
    long nowNanos = System.nanoTime();
    long oldestNanos =
        unanswered.values().stream()
            .filter(call -> call.awaited)
            .mapToLong(call -> nowNanos - call.startNanos)
            .max()
            .orElse(0);
    return timeouts.request().toNanos() - oldestNanos;
  }

  private String stalled() {
    return "a request got no answer in " + timeouts.request().toMillis() + " ms";
  }

  private void receive() {
    try {
      while (isOpen()) {
        take(channel.receive(this::keepAlive));
      }
    } catch (IOException | RuntimeException e) {
      stop(String.valueOf(e.getMessage()));
    }
  }

  private void take(Frame answer) throws ProtocolException {
    Call call = unanswered.remove(answer.id());
    if (call == null) {
      throw new ProtocolException("it answered a request that was never made");
    }
    status = answer.status();
    long nanos = Math.max(1, System.nanoTime() - call.startNanos - answer.servedNanos());
    long before = roundTripNanos;
    // Falls at once, and rises slowly: a large or a queued request says little about the network.
    roundTripNanos =
        before == 0 || nanos < before
            ? nanos
            : before + (Math.min(nanos, 2 * before) - before) / ROUND_TRIP_WEIGHT;
    if (call.inWindow) {
      window.release();
    }
    call.answer = answer;
    call.ended.countDown();
  }

  /** Counts timeouts and not time, so that a pause of this process is not held against the peer. */
  private void keepAlive(int timeoutsInARow) throws IOException {
    if (timeouts.keepAlive().multipliedBy(timeoutsInARow).compareTo(timeouts.silence()) >= 0) {
      throw new SocketTimeoutException(
          "it has been silent for " + timeouts.silence().toMillis() + " ms");
    }
    channel.sendIfIdle(
        () -> {
          int id = lastId.incrementAndGet();
          unanswered.put(id, new Call(false, false));
          return Frame.request(id, Request.of(Op.PING));
        });
  }

  private UnreachableException end(String why) {
    stop(why);
    return lost(whyOver.get());
  }

  private UnreachableException lost(@Nullable String why) {
    return new UnreachableException("lost the connection to " + node + ": " + why);
  }

  private void stop(String why) {
    if (whyOver.compareAndSet(null, why)) {
      channel.close();
      over.countDown();
      window.release(Integer.MAX_VALUE / 2);
      unanswered.values().forEach(call -> call.ended.countDown());
    }
  }

  @Override
  public Greeting greeting() {
    return greeting;
  }

  @Override
  public CopyStatus status() {
    return status;
  }

  @Override
  public long roundTripNanos() {
    return roundTripNanos;
  }

  @Override
  public boolean isOpen() {
    return whyOver.get() == null;
  }

  @Override
  public void close() {
    stop("the head has closed it");
  }
}
