package io.thermocline.engine.peer;

import io.thermocline.engine.copy.Op;
import io.thermocline.engine.copy.Opening;
import io.thermocline.engine.copy.Request;
import io.thermocline.engine.copy.Session;
import io.thermocline.engine.copy.UnreachableException;
import io.thermocline.engine.reactor.Sockets;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;

/** Connects to other nodes. */
public final class PeerClient {
  private static final int PINGS = 16;

  private final Function<String, Optional<InetSocketAddress>> addresses;
  private final Optional<Supplier<SSLContext>> tls;
  private final Timeouts timeouts;

  /** {@code addresses} gives a node's current address, by its name. */
  public PeerClient(
      Function<String, Optional<InetSocketAddress>> addresses,
      Optional<Supplier<SSLContext>> tls,
      Timeouts timeouts) {
    this.addresses = addresses;
    this.tls = tls;
    this.timeouts = timeouts;
  }

  /** As {@link Copies#open} on the node that the opening names. */
  public Session open(Opening opening) throws IOException {
    RemoteSession session = connect(opening.node());
    try {
      session.open(opening);
      return session;
    } catch (IOException e) {
      session.close();
      throw e;
    }
  }

  /** The shortest of a few. No disk is involved. */
  public Duration roundTrip(String node) throws IOException {
    try (RemoteSession session = connect(node)) {
      long shortest = Long.MAX_VALUE;
      for (int ping = 0; ping < PINGS; ping++) {
        session.start(Request.of(Op.PING)).await();
        shortest = Math.min(shortest, session.roundTripNanos());
      }
      return Duration.ofNanos(shortest);
    }
  }

  private RemoteSession connect(String node) throws IOException {
    InetSocketAddress address =
        addresses
            .apply(node)
            .orElseThrow(
                () ->
                    new UnreachableException(node + " has no peer address; is its agent running?"));
    Socket socket = null;
    try {
      socket = Sockets.newSocket();
      socket.connect(address, (int) timeouts.connect().toMillis());
      return new RemoteSession(node, Channel.over(socket, true, tls, timeouts.silence()), timeouts);
    } catch (IOException e) {
      if (socket != null) {
        Channel.closeQuietly(socket);
      }
      throw new UnreachableException(
          "cannot connect to %s at %s:%d: %s"
              .formatted(node, address.getHostString(), address.getPort(), e.getMessage()));
    }
  }
}
