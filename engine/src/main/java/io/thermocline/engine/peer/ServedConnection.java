package io.thermocline.engine.peer;

import io.thermocline.engine.copy.Copies;
import io.thermocline.engine.copy.CopyStatus;
import io.thermocline.engine.copy.Op;
import io.thermocline.engine.copy.Opening;
import io.thermocline.engine.copy.Request;
import io.thermocline.engine.copy.Session;
import io.thermocline.engine.linux.GrowingBuffer;
import io.thermocline.engine.reactor.Crew;
import java.io.IOException;
import java.net.ProtocolException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The copy's end of a connection. Any breach of the protocol closes it. */
final class ServedConnection {
  /** The window, two that may be sending, and one to listen: so pings are always answered. */
  static final int WORKERS = Frame.WINDOW + 3;

  private static final Duration LINGER = Duration.ofSeconds(10);

  private final Channel channel;
  private final Copies copies;
  private final Consumer<Throwable> errors;
  private final AtomicInteger unanswered = new AtomicInteger();
  private final Runnable countAnswer = unanswered::decrementAndGet;
  private volatile @Nullable Session session;
  private final AtomicBoolean over = new AtomicBoolean();
  private boolean opened;

  private interface Work {
    byte[] run() throws IOException;
  }

  ServedConnection(Channel channel, Copies copies, Consumer<Throwable> errors) {
    this.channel = channel;
    this.copies = copies;
    this.errors = errors;
  }

  /** {@code whenOver} hears why the connection has ended, while requests may still be running. */
  void start(Executor threads, int maxWorkers, Consumer<Throwable> whenOver) throws IOException {
    Consumer<Throwable> end =
        why -> {
          if (over.compareAndSet(false, true)) {
            endSession();
            whenOver.accept(why);
          }
        };
    new Crew(threads, maxWorkers, LINGER, errors, () -> new Worker(end))
        .start(() -> end.accept(new IOException("its workers have failed")));
  }

  /** In place of {@link #start}: answers the first frame with the reason, and serves nothing. */
  void turnAway(String why) throws IOException {
    sayWhy(nextFrame().id(), why);
  }

  /** The head takes this for a node that is away, and not for a failed disk. */
  private void sayWhy(int id, String why) throws IOException {
    byte[] text = why.getBytes(StandardCharsets.UTF_8);
    channel.sendIfIdle(() -> Frame.answer(id, Outcome.UNREACHABLE, CopyStatus.UNKNOWN, 0, text));
  }

  private Frame nextFrame() throws IOException {
    return channel.receive(
        _ -> {
          throw new SocketTimeoutException("the head has gone silent");
        });
  }

  private final class Worker implements Crew.Worker {
    private final Consumer<Throwable> end;
    private final GrowingBuffer buffer = new GrowingBuffer();
    private int id;
    private long arrivedNanos;
    private Work work = ServedConnection.this::ping;

    Worker(Consumer<Throwable> end) {
      this.end = end;
    }

    @Override
    public boolean receive() {
      try {
        awaitWork();
        return true;
      } catch (IOException | RuntimeException e) {
        end.accept(e);
        return false;
      }
    }

    private void awaitWork() throws IOException {
      Frame frame = next();
      while (frame.code() == Op.PING.code()) {
        channel.send(carryOut(id, arrivedNanos, ServedConnection.this::ping), () -> {});
        frame = next();
      }
      work = frame.code() == Frame.OPEN ? opening(frame) : request(frame, buffer);
      if (unanswered.incrementAndGet() > Frame.WINDOW) {
        throw new ProtocolException("more than " + Frame.WINDOW + " requests are unanswered");
      }
    }

    private Frame next() throws IOException {
      try {
        Frame frame = nextFrame();
        id = frame.id();
        arrivedNanos = System.nanoTime();
        return frame;
      } catch (Frame.TooLargeException e) {
        sayWhy(e.id(), String.valueOf(e.getMessage()));
        throw e;
      }
    }

    @Override
    public void answer() {
      try {
        // Counted until its turn, so that a head which reads no answers cannot pile them up.
        channel.send(carryOut(id, arrivedNanos, work), countAnswer);
      } catch (IOException | RuntimeException e) {
        channel.close();
        if (!(e instanceof SocketException)) {
          errors.accept(e);
        }
      }
    }

    @Override
    public void close() {
      buffer.close();
    }
  }

  private byte[] ping() throws IOException {
    Session current = session;
    return current == null ? new byte[0] : current.start(Request.of(Op.PING)).await();
  }

  private Work opening(Frame frame) throws ProtocolException {
    if (opened) {
      throw new ProtocolException("a second session on one connection");
    }
    opened = true;
    Opening opening = Opening.decode(frame.payload());
    return () -> {
      Session fresh = copies.open(opening);
      session = fresh;
      if (over.get()) {
        endSession();
      }
      return fresh.greeting().encode();
    };
  }

  private Work request(Frame frame, GrowingBuffer buffer) throws ProtocolException {
    Op op =
        Op.of(frame.code())
            .orElseThrow(() -> new ProtocolException("the unknown request " + frame.code()));
    Session current = session;
    if (current == null) {
      throw new ProtocolException("a request before a session");
    }
    return () -> {
      Request request = frame.toRequest(op, buffer);
      byte[] answer = current.start(request).await();
      return op.isRead() ? request.payload() : answer;
    };
  }

  private Frame carryOut(int id, long arrivedNanos, Work work) throws ProtocolException {
    Outcome outcome = Outcome.DONE;
    byte[] payload;
    try {
      payload = work.run();
    } catch (ProtocolException breach) {
      throw breach;
    } catch (IOException e) {
      outcome = Outcome.of(e);
      payload = String.valueOf(e.getMessage()).getBytes(StandardCharsets.UTF_8);
    }
    Session current = session;
    CopyStatus status = current == null ? CopyStatus.UNKNOWN : current.status();
    return Frame.answer(id, outcome, status, System.nanoTime() - arrivedNanos, payload);
  }

  private void endSession() {
    Session last = session;
    if (last != null) {
      last.close();
    }
  }
}
