package io.thermocline.engine.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.nio.channels.SocketChannel;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
final class ReadySocketTest {

  private ServerSocket listener;
  private Socket client;
  private Socket served;

  @BeforeEach
  void connect() throws IOException {
    listener = Sockets.newListener();
    listener.bind(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0));
    client = Sockets.newSocket();
    client.connect(listener.getLocalSocketAddress(), 30_000);
    served = Sockets.accept(listener);
    assertThat(served).isInstanceOf(ReadySocket.class);
  }

  @AfterEach
  void close() throws IOException {
    client.close();
    served.close();
    listener.close();
  }

  private static <T> Future<T> on(Socket socket, Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    Sockets.workersOf(socket, "test").execute(task);
    return task;
  }

  @Test
  void moreThanTheKernelBuffersArrivesWholeWhateverTheInterrupts() throws Exception {
    byte[] bytes = new byte[24 << 20];
    new Random(1).nextBytes(bytes);
    Future<byte[]> heard = on(served, () -> served.getInputStream().readAllBytes());

    Thread.currentThread().interrupt();
    client.getOutputStream().write(bytes);
    client.close();

    assertThat(Thread.interrupted()).isTrue();
    assertThat(Arrays.mismatch(heard.get(), bytes)).isEqualTo(-1);
  }

  @Test
  void aReadTimesOutEachTimeAndLosesNothing() throws Exception {
    served.setSoTimeout(60_000);
    Future<Integer> first = on(served, () -> served.getInputStream().read());
    client.getOutputStream().write(7);
    assertThat(first.get()).isEqualTo(7);

    served.setSoTimeout(5);
    for (int attempt = 0; attempt < 3; attempt++) {
      assertThatThrownBy(served.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
    }

    served.setSoTimeout(0);
    client.getOutputStream().write(200);
    assertThat(served.getInputStream().read()).isEqualTo(200);
  }

  @Test
  void closingEndsAReadAndAWriteThatWait() throws Exception {
    Future<Integer> read = on(client, () -> client.getInputStream().read());
    Future<Boolean> write =
        on(
            client,
            () -> {
              client.getOutputStream().write(new byte[64 << 20]);
              return true;
            });
    assertThat(served.getInputStream().read()).isZero();

    client.close();

    assertThatThrownBy(read::get).hasCauseInstanceOf(SocketException.class);
    assertThatThrownBy(write::get).hasCauseInstanceOf(SocketException.class);
  }

  @Test
  void anIpv6AddressOnANodeWithoutIpv6FailsAsAnyConnectionDoes() throws IOException {
    InetSocketAddress remote =
        new InetSocketAddress(InetAddress.ofLiteral("::1"), listener.getLocalPort());
    try (Socket socket =
        new ReadySocket(new ReadyChannel(SocketChannel.open(StandardProtocolFamily.INET)))) {
      assertThatThrownBy(() -> socket.connect(remote, 30_000)).isInstanceOf(SocketException.class);
    }
  }

  @Test
  void aPortWithNoListenerIsRefused() throws IOException {
    try (Socket taken = new Socket();
        Socket socket = Sockets.newSocket()) {
      taken.bind(new InetSocketAddress(InetAddress.ofLiteral("127.0.0.1"), 0));

      assertThatThrownBy(() -> socket.connect(taken.getLocalSocketAddress(), 30_000))
          .isInstanceOf(ConnectException.class);
    }
  }
}
