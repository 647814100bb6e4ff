package io.thermocline.engine.nbd;

import io.thermocline.engine.admission.Admission;
import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.block.ErrorLog;
import io.thermocline.engine.reactor.ReadyChannel;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedChannelException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * Serves block devices over NBD on a Unix socket. Claiming the socket and serving are two steps, so
 * that a caller learns that the path is taken before it touches any disk.
 */
public final class NbdServer implements AutoCloseable {
  static final int MAX_CONNECTIONS = 64;
  static final Admission.Limits LIMITS =
      new Admission.Limits(MAX_CONNECTIONS, 2 * MAX_CONNECTIONS, Duration.ofSeconds(30));

  private static final int GOODBYE_SECONDS = 5;
  private static final Duration ACCEPT_RETRY = Duration.ofMillis(100);

  private final Listener listener;
  private final ErrorLog errors = new ErrorLog("NBD");
  private final Map<String, Export> exports = new TreeMap<>();
  private final Admission<ReadyChannel> admission = new Admission<>(LIMITS, errors);
  private final Thread acceptor = Thread.ofPlatform().name("nbd").daemon().unstarted(this::accept);

  // The limits on connections bound this pool. Its threads shake hands, and then only wait.
  private final ExecutorService readers =
      Executors.newCachedThreadPool(
          Thread.ofPlatform().name("nbd-connection-", 1).daemon().factory());
  private boolean closed;

  private NbdServer(Listener listener) {
    this.listener = listener;
  }

  /** Claims the socket, with mode 0600. Clients wait until {@link #serve} is called. */
  public static NbdServer listen(Path socket) throws IOException {
    return new NbdServer(new Listener(socket));
  }

  /** Starts serving the devices under their names, and returns. Call it once. */
  public synchronized void serve(Map<String, ? extends BlockDevice> devices) {
    devices.forEach(
        (name, device) -> exports.put(name, new Export(name, device, new ErrorLog(name))));
    acceptor.start();
  }

  private void accept() {
    while (true) {
      try {
        start(new ReadyChannel(listener.accept()));
      } catch (ClosedChannelException e) {
        return;
      } catch (IOException e) {
        errors.record("accepting a client", e);
        LockSupport.parkNanos(ACCEPT_RETRY.toNanos());
      }
    }
  }

  private void start(ReadyChannel channel) {
    admission.arrive(channel);
    readers.execute(
        () -> {
          try {
            new Connection(
                    new Wire(channel),
                    channel.fibers("nbd-worker"),
                    Connection.MAX_REQUESTS,
                    e -> errors.record("a connection", e))
                .serve(exports, () -> admission.admit(channel));
          } finally {
            admission.leave(channel);
          }
        });
  }

  /** Finishes the requests in flight and removes the socket. Flushing is left to the caller. */
  @Override
  public synchronized void close() throws IOException {
    if (closed) {
      return;
    }
    closed = true;
    try {
      listener.close();
    } finally {
      endConnections();
      errors.logTotals();
      exports.values().forEach(export -> export.errors().logTotals());
    }
  }

  private void endConnections() throws InterruptedIOException {
    try {
      acceptor.join();
      admission.all().forEach(this::stopReading);
      readers.shutdown();
      if (!readers.awaitTermination(GOODBYE_SECONDS, TimeUnit.SECONDS)) {
        // A client that does not take its replies must not keep us here.
        admission.closeAll();
      }
    } catch (InterruptedException e) {
      admission.closeAll();
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while NBD clients were leaving");
    }
    readers.close();
  }

  /** The requests in flight still get their replies. */
  private void stopReading(ReadyChannel channel) {
    try {
      channel.socket().shutdownInput();
    } catch (IOException _) {
      admission.leave(channel);
    }
  }
}
