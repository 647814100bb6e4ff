package io.thermocline.csi;

import static io.grpc.Status.Code.FAILED_PRECONDITION;
import static io.thermocline.csi.Requests.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.thermocline.csi.protocol.Driver;
import io.thermocline.csi.protocol.IdentityService;
import io.thermocline.csi.protocol.SocketClient;
import io.thermocline.csi.protocol.SocketServer;
import io.thermocline.csi.v1.GetPluginInfoRequest;
import io.thermocline.csi.v1.IdentityGrpc;
import io.thermocline.csi.v1.ProbeRequest;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SocketTest {
  private final IdentityService identity = new IdentityService(Optional::empty);
  @TempDir private Path folder;

  @Test
  void takesOverTheSocketOfADeadProcessAndRemovesItOnClose() throws IOException {
    Path socket = folder.resolve("csi.sock");
    ServerSocketChannel.open(StandardProtocolFamily.UNIX)
        .bind(UnixDomainSocketAddress.of(socket))
        .close();
    assertThat(socket).exists();

    try (var _ = SocketServer.start(socket, identity)) {
      assertThat(nameAt(socket)).isEqualTo("csi.thermocline.io");
    }
    assertThat(socket).doesNotExist();
  }

  @Test
  void leavesALiveSocketAndOtherFilesAlone() throws IOException {
    Path socket = folder.resolve("new/csi.sock");
    Path file = Files.writeString(folder.resolve("file"), "data");

    try (var _ = SocketServer.start(socket, identity)) {
      assertThatIOException()
          .isThrownBy(() -> SocketServer.start(socket, identity))
          .withMessageContaining("another process is listening");
      assertThat(nameAt(socket)).isEqualTo(Driver.NAME);
    }
    assertThatIOException()
        .isThrownBy(() -> SocketServer.start(file, identity))
        .withMessageContaining("not a socket");
    assertThat(file).hasContent("data");
    assertThatIOException()
        .isThrownBy(() -> SocketServer.start(folder.resolve("x".repeat(108)), identity))
        .withMessageContaining("107 bytes");
  }

  @Test
  void aProbeSaysWhyThePluginCannotWork() throws IOException {
    Path socket = folder.resolve("csi.sock");
    try (var _ = SocketServer.start(socket, new IdentityService(() -> Optional.of("no fuse")));
        SocketClient connection = SocketClient.connect(socket)) {
      assertRefused(
          () ->
              IdentityGrpc.newBlockingStub(connection.channel())
                  .probe(ProbeRequest.getDefaultInstance()),
          FAILED_PRECONDITION,
          "no fuse");
    }
  }

  private static String nameAt(Path socket) {
    try (SocketClient connection = SocketClient.connect(socket)) {
      return IdentityGrpc.newBlockingStub(connection.channel())
          .getPluginInfo(GetPluginInfoRequest.getDefaultInstance())
          .getName();
    }
  }
}
