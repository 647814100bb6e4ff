package io.thermocline.engine.attach;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.thermocline.engine.block.Shell;
import io.thermocline.engine.keeper.Keeper;
import java.io.IOException;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/**
 * A keeper and a series of {@link EngineProcess}es, as the chart runs them: the keeper without
 * capabilities, and each engine as the first process of new mount and pid namespaces.
 */
abstract class KeptNode {
  static final Duration KEEPER_PATIENCE = Duration.ofSeconds(1);

  @TempDir Path folder;
  Process keeper;
  private Process container;
  private final List<Process> started = new ArrayList<>();

  public static final class KeeperProcess {
    private KeeperProcess() {}

    public static void main(String[] args) throws IOException {
      Keeper.run(Path.of(args[0], "keeper.sock"), KEEPER_PATIENCE);
    }
  }

  @BeforeEach
  void startNode() throws Exception {
    assumeTrue(Attachments.whyUnavailable().isEmpty(), () -> Attachments.whyUnavailable().get());
    Shell.assumeInstalled("unshare", "setpriv", "losetup", "fio", "mkfs.ext4", "mkfs.xfs");
    Shell.run("mount --bind $1 $1; mount --make-shared $1", folder);
    startKeeper();
  }

  @AfterEach
  void leavesNothing() throws Exception {
    if (keeper == null) {
      return;
    }
    for (Process process : started) {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
    }
    for (Process process : started) {
      process.waitFor();
    }
    Shell.run(
        "for m in $1/mnt-*; do ! grep -q \" $m \" /proc/mounts || umount -c $m; done", folder);
    await()
        .ignoreExceptions()
        .untilAsserted(() -> new Attachments(folder.resolve("state")).close());
    Shell.run("umount $1", folder);
    assertThat(Files.readString(Path.of("/proc/self/mountinfo"))).doesNotContain(folder.toString());
  }

  void startKeeper() throws Exception {
    keeper = java(KeeperProcess.class, "setpriv", "--bounding-set=-all", "--inh-caps=-all");
    await()
        .pollInterval(Duration.ofMillis(20))
        .ignoreExceptions()
        .untilAsserted(() -> Keeper.check(folder.resolve("keeper.sock")));
  }

  void startEngine() throws Exception {
    container =
        java(
            EngineProcess.class,
            "unshare",
            "--pid",
            "--fork",
            "--mount-proc",
            "--propagation=unchanged");
    assertThat(nextLine()).as(this::log).isEqualTo("ready");
  }

  /** Sends the signal, and waits until all of the engine's container has ended. */
  void endEngine(boolean kill) throws Exception {
    container.children().forEach(kill ? ProcessHandle::destroyForcibly : ProcessHandle::destroy);
    assertThat(container.waitFor(20, TimeUnit.SECONDS)).as("the container ended").isTrue();
  }

  void killAndRestart() throws Exception {
    endEngine(true);
    startEngine();
  }

  /** Gives the engine a command, and returns its answer. */
  String tell(String command) throws IOException {
    container.outputWriter(UTF_8).append(command).append('\n').flush();
    return nextLine();
  }

  String nextLine() throws IOException {
    String line = container.inputReader(UTF_8).readLine();
    assertThat(line).as(this::log).isNotNull();
    return line;
  }

  /** Starts a script that ends with the test at the latest. */
  Process background(String script, Object... arguments) throws IOException {
    started.add(Shell.start(script, arguments));
    return started.getLast();
  }

  static void assertSucceeds(Process process) throws Exception {
    assertThat(process.waitFor(30, TimeUnit.SECONDS)).as("it ended").isTrue();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.exitValue()).as(output).isZero();
  }

  long devicesInKeeper() throws Exception {
    return Shell.attempt("stat -L -c %t:%T /proc/$1/fd/*", keeper.pid())
        .output()
        .lines()
        .filter("a:e5"::equals)
        .count();
  }

  String log() {
    try {
      return Files.readString(folder.resolve("log"));
    } catch (IOException e) {
      return e.toString();
    }
  }

  private Process java(Class<?> main, String... launcher) throws IOException {
    List<String> command = new ArrayList<>(List.of(launcher));
    command.addAll(
        List.of(
            System.getProperty("java.home") + "/bin/java",
            "--enable-native-access=ALL-UNNAMED",
            "--add-opens=java.base/java.lang=ALL-UNNAMED",
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-XX:-UsePerfData",
            "-cp",
            System.getProperty("java.class.path"),
            main.getName(),
            folder.toString()));
    Redirect log = Redirect.appendTo(folder.resolve("log").toFile());
    started.add(new ProcessBuilder(command).redirectError(log).start());
    return started.getLast();
  }
}
