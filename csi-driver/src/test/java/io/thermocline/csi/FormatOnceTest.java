package io.thermocline.csi;

import static io.grpc.Status.Code.ABORTED;
import static io.grpc.Status.Code.FAILED_PRECONDITION;
import static io.grpc.Status.Code.INTERNAL;
import static io.thermocline.csi.Requests.BLOCK;
import static io.thermocline.csi.Requests.MIB;
import static io.thermocline.csi.Requests.as;
import static io.thermocline.csi.Requests.assertRefused;
import static io.thermocline.csi.Requests.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.grpc.Context;
import io.thermocline.crds.status.Statuses;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FormatOnceTest extends NodeTestBase {
  @ParameterizedTest
  @ValueSource(strings = {"ext4", "xfs"})
  void aFileSystemIsRecognisedAfterARebootWithoutUdevAndKeepsItsType(String type)
      throws IOException {
    node.provide("a", as(type));
    write("pod", "precious");
    assertThat(node.volume("a").property("filesystem")).contains("formatted");
    assertThat(statusOf("a")).isEqualTo(type);
    node.reboot();

    String other = type.equals("xfs") ? "ext4" : "xfs";
    assertRefused(
        () -> node.stage("a", as(other)), FAILED_PRECONDITION, "has " + type + ", not " + other);
    node.stage("a", as(""));
    node.publish("a", "pod", as(""), false);

    assertThat(read("pod")).isEqualTo("precious");
    assertThat(node.sh("findmnt -no FSTYPE $PWD/pod")).isEqualTo(type);
  }

  @Test
  void aVolumeWhoseReadsFailIsNotFormatted() throws IOException {
    node.provide("a", as(""));
    write("pod", "precious");
    node.release("a");
    long writes = node.volume("a").writes().count();

    node.disk.readsFail = true;
    assertRefused(() -> node.stage("a", as("")), INTERNAL, "cannot be read", "injected read error");
    assertThat(node.volume("a").writes().count()).isEqualTo(writes);
    assertThat(node.mounts()).isEmpty();

    node.disk.readsFail = false;
    node.publish("a", "pod", as(""), false);
    assertThat(read("pod")).isEqualTo("precious");
  }

  @Test
  void rawDataIsNotFormattedEvenIfNoToolWouldNoticeIt() throws IOException {
    node.provide("a", BLOCK);
    assertRefused(
        () -> node.stage("a", as("")), FAILED_PRECONDITION, "in use as a raw block device");
    node.sh("printf precious | dd of=pod bs=1M seek=123 conv=fsync status=none");
    node.release("a");

    assertRefused(
        () -> node.stage("a", as("")),
        FAILED_PRECONDITION,
        "holds data but no file system",
        "volumeMode Block");

    node.publish("a", "pod", BLOCK, false);
    assertThat(node.sh("dd if=pod bs=1M skip=123 count=1 status=none | head -c 8"))
        .isEqualTo("precious");
  }

  @Test
  void aFileSystemMadeThroughRawBlockIsMountedIfItIsOneOfOurs() throws IOException {
    node.provide("a", BLOCK);
    node.sh("mkfs.ext2 -q pod");
    node.release("a");
    assertRefused(() -> node.stage("a", as("")), FAILED_PRECONDITION, "holds \"ext2\"");

    node.publish("a", "pod", BLOCK, false);
    node.sh("mkdir seed; printf precious >seed/data; mkfs.ext4 -qF -d seed pod");
    node.release("a");
    node.publish("a", "pod", as(""), false);

    assertThat(read("pod")).isEqualTo("precious");
    assertThat(statusOf("a")).isEqualTo("ext4");
  }

  @Test
  void eitherRecordAloneKeepsAVolumeThatLooksBlankFromBeingFormattedAgain() throws IOException {
    node.provide("a", as(""));
    node.release("a");
    node.volume("a").zero(0, node.volume("a").sizeBytes());

    setStatus("a", null);
    assertRefused(() -> node.stage("a", as("")), FAILED_PRECONDITION, "was formatted before");

    node.provision("b", 300 * MIB);
    setStatus("b", "ext4");
    assertRefused(() -> node.stage("b", as("")), FAILED_PRECONDITION, "was formatted before");

    assertThat(node.volume("a").usedBytes() + node.volume("b").usedBytes()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"ext4", "xfs"})
  void aKilledMkfsIsDoneAgainAfterARestart(String type) throws IOException {
    killMkfsMidway("a", type);
    node.restart();

    node.publish("a", "pod", as(type), false);

    write("pod", "works");
    assertThat(read("pod")).isEqualTo("works");
  }

  @Test
  void rawDataWrittenAfterAKilledMkfsIsNotTakenForItsRemains() throws IOException {
    killMkfsMidway("a", "ext4");
    node.publish("a", "pod", BLOCK, false);
    assertThat(node.volume("a").usedBytes()).isZero();
    write("pod", "precious");
    node.release("a");

    assertRefused(() -> node.stage("a", as("")), FAILED_PRECONDITION, "holds data");
  }

  @Test
  void mkfsOutlivesItsCallerAndIsNotStartedTwice() throws Exception {
    node.provision("a", 300 * MIB);
    try (HeldMkfs held = new HeldMkfs("a");
        var caller = Context.current().withCancellation()) {
      var first =
          inBackground(
              () -> {
                caller.run(() -> node.stage("a", as("")));
                return true;
              });
      ProcessHandle mkfs = held.process();
      caller.cancel(null);
      assertThatThrownBy(first::join).hasMessageContaining("CANCELLED");

      assertRefused(() -> node.stage("a", as("")), ABORTED, "still running");
      assertThat(mkfsProcesses()).containsExactly(mkfs);
    }
    await().until(() -> node.mounts().contains("staging a"));
  }

  @Test
  void mkfsUsesOnlyWhatLinux54HasEvenOnTheSmallestVolumes() throws IOException {
    node.provision("e", 16 * MIB);
    node.stage("e", as("ext4"));
    node.provide("x", as("xfs"));

    String ext4 =
        node.sh(
            "dumpe2fs -h $(findmnt -no SOURCE \"$PWD/staging e\") 2>&1 | sed -n 's/^Filesystem features: *//p'");
    assertThat(ext4.split(" ", -1))
        .contains("has_journal", "metadata_csum")
        .doesNotContain("orphan_file", "fast_commit", "stable_inodes", "metadata_csum_seed");
    assertThat(node.sh("xfs_info pod"))
        .contains("crc=1")
        .doesNotContain("bigtime=1", "inobtcount=1", "nrext64=1", "exchange=1", "parent=1");
  }

  @Test
  void aVolumeTooSmallForXfsSaysSoAndStaysUsable() throws IOException {
    node.provision("a", 100 * MIB);

    assertRefused(
        () -> node.stage("a", as("xfs")), FAILED_PRECONDITION, "has 100Mi", "at least 300Mi");

    node.stage("a", as("ext4"));
    assertThat(node.mounts()).containsExactly("staging a");
  }

  @Test
  void anotherVolumeOfTheSameNameIsNeitherFormattedNorServed() throws IOException {
    node.provision("a", 300 * MIB);
    node.engine.deleteVolume("a");
    node.engine.createVolume("a", 300 * MIB);

    for (String type : List.of("ext4", "block")) {
      assertRefused(() -> node.stage("a", as(type)), FAILED_PRECONDITION, "is not the one");
    }
    assertThat(node.volume("a").usedBytes()).isZero();
  }

  private void killMkfsMidway(String id, String type) throws IOException {
    node.provision(id, 300 * MIB);
    CompletableFuture<?> staging;
    try (HeldMkfs held = new HeldMkfs(id)) {
      staging = inBackground(() -> node.calls().nodeStageVolume(node.stageRequest(id, as(type))));
      held.process().destroyForcibly();
    }
    assertThatThrownBy(staging::join).hasMessageContaining("mkfs." + type + " failed");
    assertThat(node.volume(id).property("filesystem")).contains("formatting");
    assertThat(node.volume(id).usedBytes()).isPositive();
    assertThat(statusOf(id)).isNull();
  }

  private String statusOf(String id) {
    return node.controller.cluster.volume(id).getStatus().filesystem;
  }

  private void setStatus(String id, String filesystem) {
    StandInCluster cluster = node.controller.cluster;
    Statuses.update(cluster.client, cluster.volume(id), v -> v.getStatus().filesystem = filesystem);
  }

  private static List<ProcessHandle> mkfsProcesses() {
    return ProcessHandle.current()
        .children()
        .filter(child -> child.info().command().orElse("").matches(".*/(mke2fs|mkfs\\.\\w+)"))
        .toList();
  }

  /** Holds mkfs in a sync of the disk, once it has written something, until closed. */
  private final class HeldMkfs implements AutoCloseable {
    private final CompletableFuture<ProcessHandle> held = new CompletableFuture<>();
    private final CompletableFuture<Void> released = new CompletableFuture<>();

    HeldMkfs(String id) throws IOException {
      var volume = node.volume(id);
      node.disk.beforeSync =
          () -> {
            List<ProcessHandle> running = mkfsProcesses();
            if (!running.isEmpty() && volume.writes().count() > 0) {
              held.complete(running.getFirst());
              released.join();
            }
          };
    }

    ProcessHandle process() {
      return held.orTimeout(30, TimeUnit.SECONDS).join();
    }

    @Override
    public void close() {
      released.complete(null);
    }
  }
}
