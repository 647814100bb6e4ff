package io.thermocline.e2e.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** A program that has ended, and what it printed. */
record Run(List<String> command, int exitCode, String out, String err) {
  static final Path CHECKOUT = Path.of(System.getProperty("thermocline.root")).normalize();

  static Run of(Object... command) {
    return of(Arrays.stream(command).map(Object::toString).toList(), Map.of(), "");
  }

  static Run of(List<String> command, Map<String, String> environment, String input) {
    try {
      Path folder = Files.createTempDirectory("thermocline-run");
      Path in = Files.writeString(folder.resolve("in"), input);
      Path out = Files.createFile(folder.resolve("out"));
      Path err = Files.createFile(folder.resolve("err"));
      ProcessBuilder builder =
          new ProcessBuilder(command)
              .directory(CHECKOUT.toFile())
              .redirectInput(in.toFile())
              .redirectOutput(out.toFile())
              .redirectError(err.toFile());
      builder.environment().putAll(environment);
      try {
        int exitCode = await(builder.start());
        return new Run(command, exitCode, Files.readString(out), Files.readString(err));
      } finally {
        for (Path path : List.of(in, out, err, folder)) {
          Files.delete(path);
        }
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static int await(Process process) {
    try {
      return process.waitFor();
    } catch (InterruptedException e) {
      process.destroy();
      throw new IllegalStateException("stopped waiting for " + process.info(), e);
    }
  }

  /** The output of a run that must have succeeded. */
  String output() {
    assertThat(exitCode).as("%s%n%s%n%s", String.join(" ", command), out, err).isZero();
    return out.strip();
  }

  /** The message of a run that must have failed. */
  String refusal() {
    assertThat(exitCode).as("%s%n%s", String.join(" ", command), out).isNotZero();
    return err;
  }
}
