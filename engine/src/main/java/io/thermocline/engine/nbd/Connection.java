package io.thermocline.engine.nbd;

import io.thermocline.engine.block.ErrorLog;
import io.thermocline.engine.linux.Pages;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One client. Its own thread reads the requests, and workers carry them out and reply, in any
 * order. When too much is in flight the thread stops reading, which holds up only this client.
 */
final class Connection {
  static final int MAX_REQUESTS = 64;

  private static final Logger LOG = LoggerFactory.getLogger(Connection.class);
  private static final int HANDSHAKE_SECONDS = 30;

  private final SocketChannel channel;
  private final Wire wire;
  private final Executor workers;
  private final ErrorLog errors;
  private final Semaphore requests = new Semaphore(MAX_REQUESTS);
  private final Semaphore bytes = new Semaphore(Request.MAX_PAYLOAD_BYTES);
  private volatile boolean negotiated;

  Connection(SocketChannel channel, Executor workers, ErrorLog errors) {
    this.channel = channel;
    this.wire = new Wire(channel);
    this.workers = workers;
    this.errors = errors;
  }

  /** Returns once the client has gone and none of its requests is running. */
  void serve(Map<String, Export> exports) {
    CompletableFuture.delayedExecutor(HANDSHAKE_SECONDS, TimeUnit.SECONDS)
        .execute(this::dropIfNotNegotiated);
    try {
      Session session = new Handshake(wire, exports).negotiate();
      negotiated = true;
      if (session != null) {
        transmit(session);
      }
    } catch (ProtocolException | RuntimeException e) {
      errors.record("a connection", e);
    } catch (IOException e) {
      LOG.debug("An NBD client went away", e);
    } finally {
      requests.acquireUninterruptibly(MAX_REQUESTS);
      drop();
    }
  }

  private void transmit(Session session) throws IOException {
    Replies replies = new Replies(session.structuredReplies());
    Commands commands = new Commands(session.export(), replies);
    ByteBuffer header = ByteBuffer.allocate(Request.HEADER_BYTES);
    while (true) {
      Request request = Request.parse(wire.fill(header.clear()));
      if (request.command() == Request.Command.DISCONNECT) {
        return;
      }
      Failure flaw = request.flaw(session);
      if (flaw == null) {
        start(request, commands);
      } else {
        wire.skip(request.command() == Request.Command.WRITE ? request.lengthBytes() : 0);
        wire.send(replies.failed(request, flaw));
      }
    }
  }

  private void start(Request request, Commands commands) throws IOException {
    requests.acquireUninterruptibly();
    bytes.acquireUninterruptibly((int) request.payloadBytes());
    MemorySegment allocated = MemorySegment.NULL;
    boolean started = false;
    try {
      MemorySegment payload = Pages.allocate(request.payloadBytes());
      allocated = payload;
      if (request.command() == Request.Command.WRITE) {
        wire.fill(payload.asByteBuffer());
      }
      workers.execute(() -> finish(request, commands, payload));
      started = true;
    } finally {
      if (!started) {
        release(request, allocated);
      }
    }
  }

  private void finish(Request request, Commands commands, MemorySegment payload) {
    boolean answered = false;
    try {
      wire.send(commands.execute(request, payload));
      answered = true;
    } catch (IOException e) {
      LOG.debug("An NBD client went away before its reply", e);
    } finally {
      if (!answered) {
        drop();
      }
      release(request, payload);
    }
  }

  private void release(Request request, MemorySegment payload) {
    Pages.free(payload);
    bytes.release((int) request.payloadBytes());
    requests.release();
  }

  private void dropIfNotNegotiated() {
    if (!negotiated) {
      drop();
    }
  }

  /** Takes no more requests; those in flight still get their replies. */
  void stopReading() {
    try {
      channel.shutdownInput();
    } catch (IOException e) {
      drop();
    }
  }

  void drop() {
    try {
      channel.close();
    } catch (IOException e) {
      LOG.debug("Could not close an NBD connection", e);
    }
  }
}
