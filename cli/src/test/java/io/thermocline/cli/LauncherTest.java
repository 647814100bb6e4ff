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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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
    return launch("two words", "");
  }

  private Run launch(String argument, String javaOptions) throws Exception {
    ProcessBuilder builder = new ProcessBuilder("./link", argument).directory(folder.toFile());
    builder.environment().put("THERMOCLINE_JAVA_OPTS", javaOptions);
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
  void anEngineGetsItsOptionsBeforeThoseOfTheUser() throws Exception {
    assertThat(launch("node", "-Xmx1g").out()).contains("/bin/node.options><-Xmx1g><-jar>");
    assertThat(launch("serve", "").out()).contains("/bin/node.options><-jar>");
    assertThat(launch("keeper", "").out()).doesNotContain("node.options");
  }

  @ParameterizedTest
  @ValueSource(strings = {"-Xmx96m", "-XX:+UseSerialGC", "-XX:+UseParallelGC", "-XX:+UseZGC"})
  void javaStartsWithTheOptionsOfAnEngineAndThisOne(String option) throws Exception {
    Path bin = Path.of(System.getProperty("thermocline.root"), "bin");
    Process java =
        new ProcessBuilder(
                System.getProperty("java.home") + "/bin/java",
                "@" + bin.resolve("java.options"),
                "@" + bin.resolve("node.options"),
                option,
                "-version")
            .redirectErrorStream(true)
            .start();
    String said = new String(java.getInputStream().readAllBytes(), UTF_8);
    assertThat(java.waitFor()).as(said).isZero();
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
