package io.thermocline.engine.reactor;

import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Executor;

/** TCP sockets that wait in a reactor where they can, and are the JDK's own where not. */
public final class Sockets {

  private Sockets() {}

  public static Socket newSocket() throws IOException {
    return ReadyChannel.waitsInReactor()
        ? new ReadySocket(new ReadyChannel(SocketChannel.open()))
        : new Socket();
  }

  /** Take its connections with {@link #accept}. */
  public static ServerSocket newListener() throws IOException {
    return ReadyChannel.waitsInReactor() ? ServerSocketChannel.open().socket() : new ServerSocket();
  }

  public static Socket accept(ServerSocket listener) throws IOException {
    Socket accepted = listener.accept();
    if (accepted.getChannel() == null) {
      return accepted;
    }
    SocketAddress remote = accepted.getRemoteSocketAddress();
    Socket socket = new ReadySocket(new ReadyChannel(accepted.getChannel()));
    socket.connect(remote);
    return socket;
  }

  /** What runs the work of a socket best: the fibers of its own reactor, or else threads. */
  public static Executor workersOf(Socket socket, String name) {
    return socket instanceof ReadySocket ready
        ? ready.channel().fibers(name)
        : work -> Helpers.threads(name).newThread(work).start();
  }
}
