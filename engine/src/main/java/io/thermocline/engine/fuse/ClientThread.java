package io.thermocline.engine.fuse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.thermocline.engine.linux.SystemCalls;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * Lets a process use a FUSE mount that it serves itself, or a device on top of one, and still die
 * when it is killed.
 *
 * <p>The kernel makes a thread wait for the answer to a request that the server has taken, even
 * after SIGKILL, until the /dev/fuse descriptor is closed. It closes descriptors when the last
 * thread that shares their table has gone. If the waiting thread is one of those, the process is
 * stuck for good. So the work runs on a thread with its own copy of the table, without /dev/fuse.
 * What it opens is also out of sight of any child that the JVM starts meanwhile.
 *
 * <p>Where a keeper holds /dev/fuse too, the thread waits on until a successor answers or the
 * keeper lets go. So its table has no sockets, disks or locks either: they would keep the successor
 * out, and hide the death from the keeper.
 *
 * <p>A descriptor opened in the work means nothing to other threads, except those that the work
 * starts. The work must close what it opens, end its threads, and stay away from anything that
 * opens a descriptor on first use and keeps it: sockets, {@code SecureRandom}, child processes.
 */
public final class ClientThread {
  private static final Path OWN_DESCRIPTORS = Path.of("/proc/thread-self/fd");
  private static final int STANDARD_ERROR = 2;
  private static final int TYPE_MASK = 0170000;
  private static final int SOCKET = 0140000;
  private static final int BLOCK_DEVICE = 060000;
  private static final int CHARACTER_DEVICE = 020000;

  /** The device number of /dev/fuse, 10:229. */
  private static final long FUSE = 0x0ae5;

  /** Work that may wait for this process's own FUSE server. */
  public interface Work<T extends @Nullable Object> {
    T call() throws IOException;
  }

  private ClientThread() {}

  /** Does the work and returns its result. An interrupt does not cut it short. */
  public static <T extends @Nullable Object> T call(Work<T> work) throws IOException {
    CompletableFuture<T> result = new CompletableFuture<>();
    Thread.ofPlatform()
        .name("fuse-client")
        .daemon()
        .start(
            () -> {
              try {
                letGo();
                result.complete(work.call());
              } catch (IOException | RuntimeException | Error e) {
                result.completeExceptionally(e);
              }
            });
    try {
      return result.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof IOException cause) {
        throw cause;
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  private static void letGo() throws IOException {
    SystemCalls.unshareDescriptors();
    try (DirectoryStream<Path> descriptors = Files.newDirectoryStream(OWN_DESCRIPTORS)) {
      for (Path descriptor : descriptors) {
        int number = Integer.parseInt(descriptor.getFileName().toString());
        // A standard stream can be a socket, and its number must not go to a device.
        if (number > STANDARD_ERROR && mustEndWithTheProcess(descriptor)) {
          SystemCalls.close(number);
        }
      }
    }
  }

  /** Not by path: a descriptor from a container that has ended shows another. */
  private static boolean mustEndWithTheProcess(Path descriptor) throws IOException {
    int type = (int) Files.getAttribute(descriptor, "unix:mode") & TYPE_MASK;
    Path details = OWN_DESCRIPTORS.resolveSibling("fdinfo").resolve(descriptor.getFileName());
    return type == SOCKET
        || type == BLOCK_DEVICE
        || (type == CHARACTER_DEVICE && (long) Files.getAttribute(descriptor, "unix:rdev") == FUSE)
        || Files.readString(details, ISO_8859_1).contains("\nlock:");
  }
}
