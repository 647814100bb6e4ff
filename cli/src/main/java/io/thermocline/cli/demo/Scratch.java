package io.thermocline.cli.demo;

import io.thermocline.crds.units.Quantities;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/** The one folder in which the demo makes files. */
record Scratch(Path folder) implements AutoCloseable {
  /** Under TMPDIR, or else /var/tmp, since /tmp is often memory. */
  static Scratch create(long neededBytes) throws IOException {
    String chosen = System.getenv().getOrDefault("TMPDIR", "");
    Path parent = Path.of(chosen.isEmpty() ? "/var/tmp" : chosen);
    if (chosen.isEmpty() && !Files.isWritable(parent)) {
      parent = Path.of(System.getProperty("java.io.tmpdir"));
    }
    if (!Files.isDirectory(parent) || !Files.isWritable(parent)) {
      throw new IOException("cannot write in " + parent + "; set TMPDIR to a writable folder");
    }
    long freeBytes = Files.getFileStore(parent).getUsableSpace();
    if (freeBytes < neededBytes) {
      throw new IOException(
          "the demo needs %s in %s, which has %s free; set TMPDIR to a folder with more"
              .formatted(Quantities.format(neededBytes), parent, Quantities.format(freeBytes)));
    }
    return new Scratch(Files.createTempDirectory(parent.toRealPath(), "thermocline-"));
  }

  @Override
  public void close() throws IOException {
    try (Stream<Path> paths = Files.walk(folder)) {
      for (Path path : paths.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(path);
      }
    }
  }
}
