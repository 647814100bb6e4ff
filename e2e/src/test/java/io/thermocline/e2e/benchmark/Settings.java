package io.thermocline.e2e.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The options that say how to measure. */
final class Settings {
  static final long MIB = 1 << 20;

  @Option(
      names = "--dir",
      paramLabel = "DIR",
      description = "A folder on the storage to measure (default: ${DEFAULT-VALUE}).")
  Path dir = Path.of("/var/tmp");

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description = "Turns of each subject at each load (default: ${DEFAULT-VALUE}).")
  int rounds = 5;

  @Option(
      names = "--seconds",
      paramLabel = "S",
      description = "The length of a turn (default: ${DEFAULT-VALUE}).")
  double seconds = 0.6;

  @Option(
      names = "--idle-seconds",
      paramLabel = "S",
      description =
          "The length of each of the three periods of idle nodes (default: ${DEFAULT-VALUE}).")
  double idleSeconds = 60;

  @Option(
      names = "--size",
      paramLabel = "SIZE",
      defaultValue = "384Mi",
      converter = Size.class,
      description = "The data of each subject (default: ${DEFAULT-VALUE}).")
  long bytes;

  @Option(
      names = "--only",
      paramLabel = "PART",
      split = ",",
      description = "Some of: ${COMPLETION-CANDIDATES}.")
  Set<Part> parts = EnumSet.allOf(Part.class);

  @Option(
      names = "--loads",
      paramLabel = "LOAD",
      split = ",",
      description = "For the parts block and nbd, some of: ${COMPLETION-CANDIDATES}.")
  Set<Load> loads = EnumSet.allOf(Load.class);

  static final class Size implements CommandLine.ITypeConverter<Long> {
    @Override
    public Long convert(String text) {
      Matcher size = Pattern.compile("(\\d{1,6})([MG])(i|iB)?").matcher(text);
      long bytes =
          size.matches()
              ? Long.parseLong(size.group(1)) << (size.group(2).equals("G") ? 30 : 20)
              : 0;
      if (bytes < 16 * MIB || bytes % (4 * MIB) != 0) {
        throw new TypeConversionException(
            "give a multiple of 4Mi from 16Mi up, such as 512Mi or 2Gi");
      }
      return bytes;
    }
  }

  Duration turn() {
    return Duration.ofMillis(Math.round(seconds * 1000));
  }

  /** The most that is on the backing storage at once. */
  long bytesNeeded() {
    boolean contest = parts.contains(Part.BLOCK) || parts.contains(Part.NBD);
    boolean thin = contest && loads.stream().anyMatch(Load::needsUnwrittenSpace);
    long data = thin ? Contest.volumeBytes(this) + 5 * bytes : 9 * bytes;
    return Math.max(data, parts.contains(Part.OPEN) ? 3072 * MIB : 0);
  }

  Optional<String> mistake() throws IOException {
    if (rounds < 1 || rounds > 1000) {
      return Optional.of("--rounds must be from 1 to 1000");
    }
    if (!(seconds >= 0.05 && seconds <= 3600)) {
      return Optional.of("--seconds must be from 0.05 to 3600");
    }
    if (!(idleSeconds >= 1 && idleSeconds <= 3600)) {
      return Optional.of("--idle-seconds must be from 1 to 3600");
    }
    if (!Files.isDirectory(dir) || !Files.isWritable(dir)) {
      return Optional.of("--dir must be a folder that this user can write, and " + dir + " is not");
    }
    if (!dir.toRealPath().toString().matches("[^\\s:,=]{1,180}")) {
      return Optional.of(
          "--dir must be a path of up to 180 characters with no space, ':', ',' or '=', which fio and qemu would misread");
    }
    long free = Files.getFileStore(dir).getUsableSpace();
    if (free < bytesNeeded()) {
      return Optional.of(
          "--dir has %d MiB free, and the run needs %d MiB: choose another, or lower --size"
              .formatted(free / MIB, bytesNeeded() / MIB));
    }
    return Optional.empty();
  }
}
