package io.thermocline.agent.disks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Reads sysfs and procfs, where an entry may vanish at any moment and then reads as empty. */
final class Sysfs {
  private Sysfs() {}

  static String text(Path file) {
    try {
      return new String(Files.readAllBytes(file), StandardCharsets.UTF_8).strip();
    } catch (IOException e) {
      return "";
    }
  }

  static long number(Path file) {
    String text = text(file);
    return text.matches("\\d{1,18}") ? Long.parseLong(text) : 0;
  }

  /** A table such as mountinfo, as the fields of each line. */
  static Stream<List<String>> rows(Path file) {
    return text(file).lines().map(line -> List.of(line.split("\\s+")));
  }

  static List<Path> children(Path folder) {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.sorted().toList();
    } catch (IOException | UncheckedIOException e) {
      return List.of();
    }
  }

  static Path real(Path path) {
    try {
      return path.toRealPath();
    } catch (IOException e) {
      return path;
    }
  }

  static String name(Path path) {
    return String.valueOf(path.getFileName());
  }
}
