package io.thermocline.e2e.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The mounts that the benchmark's processes have made. */
final class Mounts {
  private Mounts() {}

  /** Those whose path starts like this, oldest first. */
  static List<String> under(String prefix) throws IOException {
    return Files.readAllLines(Path.of("/proc/self/mountinfo")).stream()
        .map(line -> line.split(" ", -1)[4])
        .filter(point -> point.startsWith(prefix))
        .toList();
  }

  static void removeUnder(String prefix) throws IOException {
    for (String mount : under(prefix).reversed()) {
      Programs.run("umount", "--no-canonicalize", "--lazy", mount);
    }
  }
}
