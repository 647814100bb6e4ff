package io.thermocline.engine.peer;

import io.thermocline.engine.admission.Admission;
import io.thermocline.engine.block.ErrorLog;
import io.thermocline.engine.copy.Copies;
import io.thermocline.engine.reactor.Sockets;
import io.thermocline.engine.volume.Volumes;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;

/** Serves this node's copies to heads on other nodes. */
public final class PeerServer implements AutoCloseable {
  /** One for each copy that a node can have, and as many again that are being replaced. */
  private static final int MAX_CONNECTIONS = 2 * Volumes.MAX_VOLUMES;

  /** After this node's restart, the heads of all its copies connect at once. */
  private static final int MAX_HANDSHAKES = Volumes.MAX_VOLUMES;

  private static final Duration AFTER_FAILED_ACCEPT = Duration.ofMillis(100);

  private final ServerSocket listener = Sockets.newListener();
  private final Copies copies;
  private final Optional<Supplier<SSLContext>> tls;
  private final Timeouts timeouts;
  private final int maxConnections;
  private final Admission<Socket> admission;
  private final ErrorLog errors = new ErrorLog("the peer server");

  /** For handshakes, whose number is bounded. They compute for too long to run on a reactor. */
  private final ExecutorService threads =
      Executors.newCachedThreadPool(Thread.ofPlatform().name("peer-server-", 0).daemon().factory());

  /** Listens from now on. Port 0 picks a free one. */
  public PeerServer(
      InetSocketAddress address,
      Copies copies,
      Optional<Supplier<SSLContext>> tls,
      Timeouts timeouts)
      throws IOException {
    this(
        address,
        copies,
        tls,
        timeouts,
        new Admission.Limits(MAX_CONNECTIONS, MAX_HANDSHAKES, timeouts.silence().multipliedBy(3)));
  }

  PeerServer(
      InetSocketAddress address,
      Copies copies,
      Optional<Supplier<SSLContext>> tls,
      Timeouts timeouts,
      Admission.Limits limits)
      throws IOException {
    maxConnections = limits.connections();
    admission = new Admission<>(limits, errors);
    this.copies = copies;
    this.tls = tls;
    this.timeouts = timeouts;
    try {
      listener.setReuseAddress(true);
      listener.bind(address, Volumes.MAX_VOLUMES);
    } catch (IOException e) {
      listener.close();
      throw new IOException(
          "cannot serve peers on %s:%d (%s): choose another address"
              .formatted(address.getHostString(), address.getPort(), e.getMessage()),
          e);
    }
    threads.execute(this::accept);
  }

  public int port() {
    return listener.getLocalPort();
  }

  private void accept() {
    while (!listener.isClosed()) {
      try {
        start(Sockets.accept(listener));
      } catch (IOException e) {
        if (!listener.isClosed()) {
          errors.record("accepting a connection", e);
          LockSupport.parkNanos(AFTER_FAILED_ACCEPT.toNanos());
        }
      }
    }
  }

  private synchronized void start(Socket socket) throws IOException {
    if (listener.isClosed()) {
      socket.close();
      return;
    }
    admission.arrive(socket);
    threads.execute(() -> serve(socket));
  }

  private void serve(Socket socket) {
    try {
      Channel channel = Channel.over(socket, false, tls, timeouts.silence());
      channel.timeOutReadsAfter(timeouts.silence().multipliedBy(3));
      ServedConnection connection =
          new ServedConnection(channel, copies, e -> errors.record("a request", e));
      if (admission.admit(socket)) {
        connection.start(
            channel.workers("peer-server"), ServedConnection.WORKERS, why -> end(socket, why));
      } else {
        connection.turnAway(
            "it has its limit of %d peer connections; move volumes to other nodes"
                .formatted(maxConnections));
        admission.leave(socket);
      }
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      end(socket, e);
    }
  }

  private void end(Socket socket, Throwable why) {
    // With these two the head has hung up, or the server is closing.
    if (!(why instanceof EOFException || why instanceof SocketException)) {
      errors.record("a connection from " + socket.getInetAddress().getHostAddress(), why);
    }
    admission.leave(socket);
  }

  /** Close it before the engine, so that heads see a node that is away, and not failing disks. */
  @Override
  public synchronized void close() {
    Channel.closeQuietly(listener);
    admission.closeAll();
    threads.shutdown();
    errors.logTotals();
  }
}
