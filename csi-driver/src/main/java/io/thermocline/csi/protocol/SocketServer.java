package io.thermocline.csi.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.grpc.BindableService;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.netty.shaded.io.netty.channel.ChannelOption;
import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollServerDomainSocketChannel;
import io.grpc.netty.shaded.io.netty.channel.unix.DomainSocketAddress;
import java.io.IOException;
import java.net.ConnectException;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A gRPC server on a Unix socket. */
public final class SocketServer implements AutoCloseable {
  private static final int MAX_PATH_BYTES = 107;
  private static final int GRACE_SECONDS = 5;
  private static final int FILE_TYPE_MASK = 0xf000;
  private static final int FILE_TYPE_SOCKET = 0xc000;

  private final EventLoopGroup loop = EventLoops.start("csi-socket");
  private final ExecutorService handlers =
      Executors.newCachedThreadPool(Thread.ofPlatform().name("csi-call-", 0).daemon().factory());
  private final Server server;

  private SocketServer(Path socket, List<BindableService> services) {
    NettyServerBuilder builder =
        NettyServerBuilder.forAddress(new DomainSocketAddress(socket.toString()))
            .channelType(EpollServerDomainSocketChannel.class)
            .bossEventLoopGroup(loop)
            .workerEventLoopGroup(loop)
            .withChildOption(ChannelOption.SO_KEEPALIVE, null) // gRPC's default is for TCP.
            .executor(handlers);
    services.forEach(builder::addService);
    server = builder.build();
  }

  /** Listens on the socket, in place of one that a dead process left behind. */
  public static SocketServer start(Path socket, BindableService... services) throws IOException {
    claim(socket.toAbsolutePath());
    SocketServer started = new SocketServer(socket.toAbsolutePath(), List.of(services));
    try {
      started.server.start();
    } catch (IOException e) {
      started.close();
      throw new IOException("cannot listen on " + socket + ": " + e.getCause(), e);
    }
    return started;
  }

  /** Makes the socket's path free to listen on, or fails if something else is using it. */
  public static void claim(Path socket) throws IOException {
    if (socket.toString().getBytes(UTF_8).length > MAX_PATH_BYTES) {
      throw new IOException(
          "the socket path %s is longer than Linux's limit of %d bytes; choose a shorter one"
              .formatted(socket, MAX_PATH_BYTES));
    }
    if (!Files.exists(socket, NOFOLLOW_LINKS)) {
      Files.createDirectories(socket.toAbsolutePath().getParent());
      return;
    }
    int mode = (int) Files.getAttribute(socket, "unix:mode", NOFOLLOW_LINKS);
    if ((mode & FILE_TYPE_MASK) != FILE_TYPE_SOCKET) {
      throw new IOException(socket + " exists and is not a socket; choose another path");
    }
    if (answers(socket)) {
      throw new IOException(
          "another process is listening on " + socket + "; stop it, or choose another path");
    }
    Files.delete(socket);
  }

  private static boolean answers(Path socket) throws IOException {
    try (SocketChannel channel = SocketChannel.open(UnixDomainSocketAddress.of(socket))) {
      return channel.isConnected();
    } catch (ConnectException e) {
      return false;
    }
  }

  /** Removes the socket, gives running calls a few seconds, and then interrupts them. */
  @Override
  public void close() {
    try {
      server.shutdown().awaitTermination(GRACE_SECONDS, SECONDS);
      server.shutdownNow().awaitTermination(GRACE_SECONDS, SECONDS);
      handlers.shutdownNow();
      handlers.awaitTermination(GRACE_SECONDS, SECONDS);
    } catch (InterruptedException e) {
      server.shutdownNow();
      handlers.shutdownNow();
      Thread.currentThread().interrupt();
    }
    EventLoops.stop(loop);
  }
}
