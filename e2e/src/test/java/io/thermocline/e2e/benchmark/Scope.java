package io.thermocline.e2e.benchmark;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * Two new folders, and all that is started in them. Closing undoes everything in reverse order,
 * whatever fails, and even in a thread that is interrupted.
 */
final class Scope implements AutoCloseable {
  static final String FOLDER_PREFIX =
      "thermocline-benchmark-" + ProcessHandle.current().pid() + "-";

  private static final Path IN_MEMORY = Path.of("/dev/shm");

  private final Deque<AutoCloseable> owned = new ArrayDeque<>();
  private final Path backing;
  private Path data;
  private Path control;

  Scope(Path backing) {
    this.backing = backing;
  }

  /** On the backing storage. */
  Path data() {
    return data;
  }

  /** For sockets, mounts, logs and the nodes' notes, which the chart too keeps in memory. */
  Path control() {
    return control;
  }

  void makeFolders() throws IOException {
    data = folderIn(backing);
    control =
        folderIn(
            Files.isWritable(IN_MEMORY)
                ? IN_MEMORY
                : Path.of(System.getProperty("java.io.tmpdir")));
  }

  private Path folderIn(Path parent) throws IOException {
    Path folder = Files.createTempDirectory(parent.toRealPath(), FOLDER_PREFIX);
    own(() -> Programs.run("rm", "-rf", "--one-file-system", folder));
    return folder;
  }

  <T extends AutoCloseable> T own(T part) {
    owned.push(part);
    return part;
  }

  /** A new file of holes on the backing storage. */
  Path sparseFile(String name, long bytes) throws IOException {
    Path path = data.resolve(name);
    Files.deleteIfExists(path);
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.setLength(bytes);
    }
    return path;
  }

  /** A JVM that is killed leaves its counters and its socket for tools behind. */
  static void clearAfterJava(long pid) throws IOException {
    Files.deleteIfExists(Path.of("/tmp/hsperfdata_" + System.getProperty("user.name"), "" + pid));
    Files.deleteIfExists(Path.of("/tmp/.java_pid" + pid));
  }

  @Override
  public void close() throws IOException {
    List<Throwable> failures =
        CompletableFuture.supplyAsync(this::undo, task -> new Thread(task).start()).join();
    if (!failures.isEmpty()) {
      IOException failure = new IOException("could not clear everything away: " + failures);
      failures.forEach(failure::addSuppressed);
      throw failure;
    }
  }

  private List<Throwable> undo() {
    List<Throwable> failures = new ArrayList<>();
    while (!owned.isEmpty()) {
      try {
        owned.pop().close();
      } catch (Exception | AssertionError e) {
        failures.add(e);
      }
    }
    return failures;
  }
}
