package io.thermocline.e2e.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/**
 * Runs other programs. Each has a session of its own, so a Ctrl-C reaches only the benchmark, which
 * ends them in the right order.
 */
final class Programs {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private Programs() {}

  static Optional<Path> find(String program) {
    return Stream.of((System.getenv("PATH") + ":/usr/sbin:/sbin").split(":", -1))
        .map(folder -> Path.of(folder, program))
        .filter(Files::isExecutable)
        .findFirst();
  }

  static ProcessBuilder builder(List<?> command) throws IOException {
    String program = command.getFirst().toString();
    List<String> words =
        new ArrayList<>(List.of("setsid", find(program).map(Path::toString).orElse(program)));
    command.stream().skip(1).forEach(word -> words.add(word.toString()));
    return new ProcessBuilder(words).redirectErrorStream(true);
  }

  /** Runs a short command to its end, even if interrupted, and returns what it printed. */
  static String run(Object... command) throws IOException {
    Process process = builder(List.of(command)).start();
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(List.of(command) + " failed: " + output);
    }
    return output;
  }

  /** A process that ends with the scope at the latest. */
  record Child(Process process, Path log) {
    String output() throws IOException {
      return Files.readString(log).strip();
    }

    void await(String what, Callable<Boolean> condition) throws Exception {
      Programs.await(
          what,
          () -> {
            if (!process.isAlive()) {
              throw new IOException("a process ended before " + what + ": " + output());
            }
            return condition.call();
          });
    }

    void awaitSuccess(Duration expected) throws IOException, InterruptedException {
      if (!process.waitFor(expected.plus(PATIENCE)) || process.exitValue() != 0) {
        throw new IOException(
            log.getFileName() + (process.isAlive() ? " hangs: " : " failed: ") + output());
      }
    }

    void stop() throws InterruptedException {
      process.destroy();
      if (!process.waitFor(Duration.ofSeconds(10))) {
        process.destroyForcibly().waitFor(Duration.ofSeconds(10));
      }
    }
  }

  static Child start(Scope scope, List<?> command) throws IOException {
    String name = Path.of(command.getFirst().toString()).getFileName().toString();
    Path log = Files.createTempFile(scope.control(), name + "-", "");
    Child child =
        new Child(
            builder(command)
                .directory(scope.control().toFile())
                .redirectOutput(log.toFile())
                .start(),
            log);
    scope.own(child::stop);
    child.process().getOutputStream().close();
    return child;
  }

  static void await(String what, Callable<Boolean> condition) throws Exception {
    long startNanos = System.nanoTime();
    while (!condition.call()) {
      if (System.nanoTime() - startNanos > PATIENCE.toNanos()) {
        throw new IOException("waited in vain until " + what);
      }
      Thread.sleep(10);
    }
  }
}
