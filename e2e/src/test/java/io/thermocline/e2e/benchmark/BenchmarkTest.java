package io.thermocline.e2e.benchmark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.thermocline.engine.attach.Attachments;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import picocli.CommandLine;

/** Runs the parts block and nbd with all their peers, far too briefly for a speed to mean much. */
@Tag("stress")
@Execution(ExecutionMode.CONCURRENT)
class BenchmarkTest {
  @TempDir Path folder;

  @Test
  void reportsEverySubjectAndLeavesNothing() throws Exception {
    assumeTrue(Attachments.whyUnavailable().isEmpty(), "needs root, /dev/fuse and loop devices");
    for (String program : List.of("fio", "qemu-storage-daemon", "qemu-nbd", "nbdkit", "nbdfuse")) {
      assumeTrue(Programs.find(program).isPresent(), program + " is not installed");
    }
    Path neighbour = Files.writeString(folder.resolve("neighbour"), "kept");
    StringWriter out = new StringWriter();

    int status =
        new CommandLine(new Benchmark())
            .setOut(new PrintWriter(out))
            .execute(
                "--dir=" + folder,
                "--only=block,nbd",
                "--loads=read-32",
                "--rounds=1",
                "--seconds=0.05",
                "--size=16Mi",
                "--json");

    assertThat(status).as(out.toString()).isZero();
    JsonNode report = new ObjectMapper().readTree(out.toString());
    assertThat(report.at("/parts/0/figures").findValuesAsText("subject"))
        .containsExactly(
            "backing storage",
            "Thermocline",
            "qemu-storage-daemon + loop",
            "nbdkit + nbdfuse + loop");
    assertThat(report.at("/parts/1/figures").findValuesAsText("subject"))
        .containsExactly("qemu-nbd", "nbdkit", "Thermocline");
    assertThat(report.findValues("median")).hasSize(7).allMatch(median -> median.asDouble() > 0);
    assertThat(report.findValuesAsText("target")).containsExactly("RANDOM", "RANDOM", "NBD");
    assertThat(report.findValues("met")).hasSize(3).allMatch(JsonNode::isBoolean);
    assertThat(report.at("/setting/fio").asText()).startsWith("fio-");

    try (Stream<Path> left = Files.list(folder)) {
      assertThat(left).containsExactly(neighbour);
    }
    String own = Scope.FOLDER_PREFIX;
    assertThat(
            ProcessHandle.current()
                .descendants()
                .flatMap(child -> child.info().commandLine().stream()))
        .noneMatch(line -> line.contains(own));
    assertThat(Mounts.under("/")).noneMatch(mount -> mount.contains(own));
    assertThat(Path.of("/dev/shm")).isDirectoryNotContaining(path -> path.toString().contains(own));
    // A peer's loop device whose mount has gone has only the path within that mount.
    assertThat(Programs.run("losetup", "--list", "--output=BACK-FILE").lines())
        .noneMatch(file -> file.contains(own) || file.equals("/") || file.equals("/disk"));
  }
}
