package io.thermocline.engine.nbd;

import io.thermocline.engine.linux.GrowingBuffer;
import io.thermocline.engine.reactor.Crew;
import java.io.IOException;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One client. The workers of a {@link Crew} take turns to read a request, and reply in any order.
 * When too much is in flight nobody reads, which holds up only this client.
 */
final class Connection {

  static final int MAX_REQUESTS = 64;

  private static final Logger LOG = LoggerFactory.getLogger(Connection.class);
  private static final Duration LINGER = Duration.ofSeconds(10);

  /** A worker frees a larger buffer after each request. */
  private static final int KEPT_BYTES = 1 << 20;

  private final Wire wire;
  private final Executor workers;
  private final int maxRequests;
  private final Consumer<Throwable> errors;
  private final Semaphore bytes = new Semaphore(Request.MAX_PAYLOAD_BYTES);

  Connection(Wire wire, Executor workers, int maxRequests, Consumer<Throwable> errors) {
    this.wire = wire;
    this.workers = workers;
    this.maxRequests = maxRequests;
    this.errors = errors;
  }

  /**
   * Returns once the client has gone and none of its requests is running.
   *
   * @param admit is asked for a place when the client has picked an export
   */
  void serve(Map<String, Export> exports, BooleanSupplier admit) {
    try {
      Session session = new Handshake(wire, exports, admit).negotiate();
      if (session != null) {
        wire.startBuffering();
        CompletableFuture<Boolean> ended = new CompletableFuture<>();
        new Crew(workers, maxRequests, LINGER, errors, () -> new Worker(session))
            .start(() -> ended.complete(true));
        ended.join();
      }
    } catch (IOException | RuntimeException e) {
      noteEnd(e);
    } finally {
      drop();
    }
  }

  private void noteEnd(Exception cause) {
    if (cause instanceof ProtocolException || cause instanceof RuntimeException) {
      errors.accept(cause);
    } else {
      LOG.debug("An NBD client went away", cause);
    }
  }

  private void drop() {
    try {
      wire.close();
    } catch (IOException e) {
      LOG.debug("Could not close an NBD connection", e);
    }
  }

  private final class Worker implements Crew.Worker {
    private final ByteBuffer header = ByteBuffer.allocate(Request.HEADER_BYTES);
    private final Request request = new Request();
    private final GrowingBuffer payload = new GrowingBuffer();
    private final Session session;
    private final Replies replies;
    private final Commands commands;

    Worker(Session session) {
      this.session = session;
      replies = new Replies(wire, session.structuredReplies());
      commands = new Commands(session.export(), replies);
    }

    @Override
    public boolean receive() {
      try {
        while (true) {
          request.parse(wire.fill(header.clear()));
          if (request.command() == Request.Command.DISCONNECT) {
            return false;
          }
          Failure flaw = request.flaw(session);
          if (flaw == null) {
            receivePayload((int) request.payloadBytes());
            return true;
          }
          wire.skip(request.command() == Request.Command.WRITE ? request.lengthBytes() : 0);
          replies.failed(request, flaw);
          replies.send();
        }
      } catch (IOException | RuntimeException e) {
        noteEnd(e);
        return false;
      }
    }

    private void receivePayload(int lengthBytes) throws IOException {
      bytes.acquireUninterruptibly(lengthBytes);
      payload.reserve(lengthBytes);
      if (request.command() == Request.Command.WRITE) {
        wire.fill(payload.view(lengthBytes));
      }
    }

    @Override
    public void answer() {
      boolean answered = false;
      try {
        commands.execute(request, payload);
        replies.send();
        answered = true;
      } catch (IOException e) {
        LOG.debug("An NBD client went away before its reply", e);
      } finally {
        if (!answered) {
          drop();
        }
        if (request.payloadBytes() > KEPT_BYTES) {
          payload.close();
        }
        bytes.release((int) request.payloadBytes());
      }
    }

    @Override
    public void close() {
      payload.close();
    }
  }
}
