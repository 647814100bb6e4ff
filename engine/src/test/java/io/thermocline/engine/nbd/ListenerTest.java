package io.thermocline.engine.nbd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ListenerTest {
  @TempDir Path folder;

  @Test
  void theSocketIsPrivateIsNotSharedAndGoesAway() throws IOException {
    Path socket = folder.resolve("nbd");
    try (var _ = new Listener(socket)) {
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(socket)))
          .isEqualTo("rw-------");
      assertThatIOException()
          .isThrownBy(() -> new Listener(socket))
          .withMessageContaining("another server");
      assertThat(socket).exists();
    }
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void anotherProgramsSocketIsReplacedOnlyOnceItIsDead() throws IOException {
    Path socket = folder.resolve("nbd");
    try (ServerSocketChannel other = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      other.bind(UnixDomainSocketAddress.of(socket));
      assertThatIOException()
          .isThrownBy(() -> new Listener(socket))
          .withMessageContaining("another server");
    }
    assertThat(socket).exists();
    new Listener(socket).close();
  }

  @Test
  void aFileInTheWayIsKept() throws IOException {
    Path file = Files.writeString(folder.resolve("notes"), "precious");
    assertThatIOException()
        .isThrownBy(() -> new Listener(file))
        .withMessageContaining("not a socket");
    assertThat(file).hasContent("precious");
  }

  @Test
  void theLongestPathWorksAndALongerOneIsExplained() throws IOException {
    String longest = "s".repeat(104 - folder.toString().length());
    new Listener(folder.resolve(longest)).close();
    assertThatIOException()
        .isThrownBy(() -> new Listener(folder.resolve(longest + "s")))
        .withMessageContaining("choose a shorter one");
  }
}
