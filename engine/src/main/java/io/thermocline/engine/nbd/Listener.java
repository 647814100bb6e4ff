package io.thermocline.engine.nbd;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.thermocline.engine.linux.LockFile;
import java.io.IOException;
import java.net.ConnectException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;

/** A listening Unix socket that only its owner can use, and that no other server shares. */
final class Listener implements AutoCloseable {
  private static final int MAX_PATH_BYTES = 105;
  private static final int FILE_TYPE_MASK = 0170000;
  private static final int SOCKET_TYPE = 0140000;

  private final Path path;
  private final LockFile lock;
  private final ServerSocketChannel channel;

  Listener(Path path) throws IOException {
    if (path.toString().getBytes(UTF_8).length > MAX_PATH_BYTES) {
      throw new IOException(
          "the socket path %s is longer than %d bytes; choose a shorter one"
              .formatted(path, MAX_PATH_BYTES));
    }
    Path folder = path.toAbsolutePath().getParent();
    if (folder == null || !Files.isDirectory(folder)) {
      throw new IOException("the folder of the socket " + path + " does not exist; create it");
    }
    this.path = path;
    this.lock = LockFile.tryLock(Path.of(path + ".lock")).orElseThrow(() -> taken(path));
    try {
      removeIfDead(path);
      this.channel = bindPrivately(path);
    } catch (IOException e) {
      lock.deleteAndClose();
      throw e;
    }
  }

  /**
   * A new socket has the umask's mode. So it starts under another name, and whoever connects to
   * that before the mode is set gets dropped.
   */
  private static ServerSocketChannel bindPrivately(Path path) throws IOException {
    Path draft = Path.of(path + "~");
    removeIfDead(draft);
    ServerSocketChannel channel = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
    try {
      channel.bind(UnixDomainSocketAddress.of(draft), NbdServer.MAX_CONNECTIONS);
      Files.setPosixFilePermissions(draft, PosixFilePermissions.fromString("rw-------"));
      channel.configureBlocking(false);
      for (SocketChannel early = channel.accept(); early != null; early = channel.accept()) {
        early.close();
      }
      channel.configureBlocking(true);
      Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
      return channel;
    } catch (IOException e) {
      channel.close();
      throw new IOException("cannot listen on " + path + ": " + e.getMessage(), e);
    }
  }

  /** Removes the socket of a server that was killed, and nothing else. */
  private static void removeIfDead(Path path) throws IOException {
    if (!Files.exists(path, NOFOLLOW_LINKS)) {
      return;
    }
    int mode = (Integer) Files.getAttribute(path, "unix:mode", NOFOLLOW_LINKS);
    if ((mode & FILE_TYPE_MASK) != SOCKET_TYPE) {
      throw new IOException(path + " exists and is not a socket; choose another path");
    }
    try (SocketChannel probe = SocketChannel.open(StandardProtocolFamily.UNIX)) {
      probe.configureBlocking(false);
      probe.connect(UnixDomainSocketAddress.of(path));
    } catch (ConnectException nobodyListens) {
      Files.delete(path);
      return;
    } catch (IOException e) {
      throw new IOException("cannot tell whether " + path + " is in use: " + e.getMessage(), e);
    }
    throw taken(path);
  }

  private static IOException taken(Path path) {
    return new IOException("another server is using " + path + "; stop it or choose another path");
  }

  SocketChannel accept() throws IOException {
    return channel.accept();
  }

  @Override
  public void close() throws IOException {
    try {
      channel.close();
      Files.deleteIfExists(path);
    } finally {
      lock.deleteAndClose();
    }
  }
}
