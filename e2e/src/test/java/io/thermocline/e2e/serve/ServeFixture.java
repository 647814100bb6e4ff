package io.thermocline.e2e.serve;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.thermocline.cli.Thermocline;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** Runs serve as a real process, and the real tools against it, all in one temporary folder. */
abstract class ServeFixture {
  static final int MIB = 1 << 20;

  @TempDir Path folder;
  private final List<Process> processes = new ArrayList<>();

  record Serve(Process process, Path logFile) {
    Serve ready() throws IOException {
      String line = process.inputReader(UTF_8).readLine();
      assertThat(line).as(log()).isEqualTo("ready");
      return this;
    }

    String log() throws IOException {
      return Files.readString(logFile);
    }

    int exitCode() throws InterruptedException {
      assertThat(process.waitFor(60, TimeUnit.SECONDS)).as("serve has exited").isTrue();
      return process.exitValue();
    }

    /** Expects a failed start, and returns its error line. */
    String refusal() throws Exception {
      assertThat(process.inputReader(UTF_8).readLine()).isNull();
      assertThat(exitCode()).isEqualTo(1);
      assertThat(log()).doesNotContain("\tat ");
      return log().lines().toList().getLast();
    }

    void terminate() {
      process.toHandle().destroy();
    }

    void stop() throws Exception {
      terminate();
      assertThat(exitCode()).as(log()).isZero();
    }

    void kill() throws InterruptedException {
      process.destroyForcibly();
      assertThat(exitCode()).isEqualTo(137);
    }
  }

  @AfterEach
  void stopWhatIsLeft() throws InterruptedException {
    for (Process process : processes) {
      process.destroy();
      if (!process.waitFor(30, TimeUnit.SECONDS)) {
        process.destroyForcibly();
      }
    }
  }

  Serve serve(String flags) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(System.getProperty("java.home") + "/bin/java");
    command.addAll(
        List.of(
            "@" + System.getProperty("thermocline.root") + "/bin/java.options",
            "-XX:TieredStopAtLevel=1"));
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(Thermocline.class.getName(), "serve"));
    command.addAll(List.of(flags.split(" ")));
    Path log = folder.resolve("serve-" + processes.size() + ".log");
    processes.add(
        new ProcessBuilder(command).directory(folder.toFile()).redirectError(log.toFile()).start());
    return new Serve(processes.getLast(), log);
  }

  /** Runs a script that must succeed, and returns its output. */
  String sh(String script) throws Exception {
    ProcessBuilder shell = new ProcessBuilder("sh", "-ec", "PATH=$PATH:/usr/sbin:/sbin; " + script);
    Process process = shell.directory(folder.toFile()).redirectErrorStream(true).start();
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
    assertThat(process.waitFor()).as("%s said: %s", script, output).isZero();
    return output;
  }

  void assumeInstalled(String... programs) throws Exception {
    for (String program : programs) {
      assumeTrue(
          !sh("command -v " + program + " || true").isEmpty(), program + " is not installed");
    }
  }

  /** The quoted URI of a volume on the socket "nbd". */
  static String uri(String volume) {
    return "'nbd+unix:///" + volume + "?socket=nbd'";
  }

  byte[] randomFile(String name, int sizeBytes) throws IOException {
    byte[] data = new byte[sizeBytes];
    new Random(name.hashCode()).nextBytes(data);
    Files.write(folder.resolve(name), data);
    return data;
  }
}
