package io.thermocline.engine.reactor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
final class ReadyChannelTest {

  private static final InetAddress LOOPBACK = InetAddress.ofLiteral("127.0.0.1");

  @Test
  void closingARefusedSocketLeavesTheNextOwnerOfItsNumberWatched() throws Exception {
    try (ServerSocket listener = new ServerSocket(0, 1, LOOPBACK);
        Socket taken = new Socket()) {
      taken.bind(new InetSocketAddress(LOOPBACK, 0));
      Reactor previous = Reactors.next();
      ReadyChannel refused = new ReadyChannel(SocketChannel.open());
      assertThatThrownBy(() -> refused.connect(taken.getLocalSocketAddress(), 0))
          .isInstanceOf(ConnectException.class);
      // So that both get the same reactor.
      while (!Reactors.next().equals(previous)) {}

      try (ReadyChannel heir =
              new ReadyChannel(SocketChannel.open(listener.getLocalSocketAddress()));
          Socket served = listener.accept()) {
        refused.close();
        FutureTask<Integer> read = new FutureTask<>(() -> heir.read(ByteBuffer.allocate(1)));
        Thread reader = Thread.ofPlatform().daemon().start(read);
        await().until(() -> reader.getState() == Thread.State.WAITING);
        served.getOutputStream().write(7);

        assertThat(read.get(20, TimeUnit.SECONDS)).isEqualTo(1);
      }
    }
  }
}
