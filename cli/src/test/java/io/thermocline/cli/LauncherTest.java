package io.thermocline.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the real launcher in a tiny checkout, with stand-ins for Maven and Java. */
class LauncherTest {
  @TempDir Path folder;
  private Path checkout;
  private Path source;

  record Run(long pid, int exitCode, String out, String err) {}

  @BeforeEach
  void makeACheckout() throws IOException {
    checkout = Files.createDirectories(folder.resolve("my checkout"));
    Path launcher = Path.of(System.getProperty("thermocline.root"), "thermocline");
    Files.copy(launcher, checkout.resolve("thermocline"), COPY_ATTRIBUTES);
    Files.createSymbolicLink(folder.resolve("link"), checkout.resolve("thermocline"));
    Files.createFile(checkout.resolve("pom.xml"));
    Files.createDirectory(checkout.resolve("examples"));
    source = Files.createDirectories(checkout.resolve("cli/src/main")).resolve("Main.java");
    Files.createFile(source);
    script(checkout.resolve("bin/find-jdk"), "echo " + folder);
    script(folder.resolve("bin/java"), "echo $$; printf '<%s>' \"$@\"");
    script(
        folder.resolve("bin/mvn"), "echo maven; mkdir -p cli/target; >cli/target/thermocline.jar");
  }

  private static void script(Path path, String body) throws IOException {
    Files.createDirectories(path.getParent());
    Files.writeString(path, "#!/bin/sh\n" + body + "\n");
    Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwxr-xr-x"));
  }

  private Run launch() throws Exception {
    ProcessBuilder builder = new ProcessBuilder("./link", "two words").directory(folder.toFile());
    builder.environment().put("PATH", folder.resolve("bin") + ":" + System.getenv("PATH"));
    Process process = builder.start();
    String out = new String(process.getInputStream().readAllBytes(), UTF_8);
    String err = new String(process.getErrorStream().readAllBytes(), UTF_8);
    return new Run(process.pid(), process.waitFor(), out, err);
  }

  @Test
  void buildsOnStderrAndThenBecomesJava() throws Exception {
    Run run = launch();
    assertThat(run.err()).contains("building", "maven");
    assertThat(run.out())
        .startsWith(run.pid() + "\n<@" + checkout.toRealPath() + "/bin/java.options>")
        .endsWith("my checkout/cli/target/thermocline.jar><two words>");
  }

  @Test
  void buildsAgainOnlyWhenASourceIsNewer() throws Exception {
    launch();
    assertThat(launch().err()).isEmpty();

    Files.setLastModifiedTime(source, FileTime.from(Instant.now().plusSeconds(60)));
    assertThat(launch().err()).contains("maven");
  }

  @Test
  void aFailedBuildRunsNothing() throws Exception {
    script(folder.resolve("bin/mvn"), "exit 1");
    Run run = launch();
    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(run.out()).isEmpty();
    assertThat(run.err()).contains("the build failed");
  }
}
