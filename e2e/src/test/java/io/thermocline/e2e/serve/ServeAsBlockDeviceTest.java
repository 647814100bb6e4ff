package io.thermocline.e2e.serve;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.thermocline.engine.attach.Attachments;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ServeAsBlockDeviceTest extends ServeFixture {
  private static final String POOLS = "--pool fast=fast:48M --pool slow=slow:256M";
  private static final String FLAGS = POOLS + " --volume data:64M --attach dev";
  private static final String MOUNT = "mkdir -p mnt; mount dev/data mnt";

  @BeforeEach
  void needsRoot() throws Exception {
    assumeTrue(Attachments.whyUnavailable().isEmpty(), () -> Attachments.whyUnavailable().get());
    assumeInstalled("losetup", "mkfs.ext4", "e2fsck");
  }

  private void assertNothingIsLeft() throws Exception {
    assertThat(sh("ls dev")).isEmpty();
    assertThat(Files.readString(Path.of("/proc/self/mountinfo"))).doesNotContain(folder.toString());
    await().until(() -> loopDevices() == 0);
  }

  /** Counts ours by their files' names, since a dead one's folder is no longer shown. */
  private long loopDevices() throws Exception {
    String owner = sh("stat -c thermocline-%d-%i- dev/.thermocline/mounts");
    return sh("losetup").lines().filter(line -> line.contains(owner)).count();
  }

  @Test
  void theDeviceHasTheSameBytesAfterAKillAndARestart() throws Exception {
    randomFile("in", 64 * MIB);
    Serve killed = serve(FLAGS + " --volume other:4M").ready();
    sh("dd if=in of=dev/data bs=1M oflag=direct");
    killed.kill();
    assertThat(loopDevices()).isEqualTo(2);

    Serve next = serve(FLAGS).ready();

    sh("test -b dev/data; cmp in dev/data");
    assertThat(sh("ls dev")).as("no link to a dead device").isEqualTo("data");
    next.stop();
    assertNothingIsLeft();
  }

  @Test
  void aStopKeepsServingUntilTheDeviceIsUnmounted() throws Exception {
    Serve serve = serve(FLAGS + " --stop-timeout 2m").ready();
    sh("mkfs.ext4 -q dev/data; " + MOUNT);
    try {
      serve.terminate();
      await().until(() -> serve.log().contains("is mounted"));
      sh("echo after the signal > mnt/note; sync mnt/note");
    } finally {
      sh("umount mnt");
    }
    assertThat(serve.exitCode()).isZero();
    assertNothingIsLeft();

    serve(FLAGS).ready();
    assertThat(sh("e2fsck -fn dev/data; " + MOUNT + "; cat mnt/note; umount mnt"))
        .endsWith("after the signal");
  }

  @Test
  void aDeviceThatStaysMountedIsCutOffWithItsDataSaved() throws Exception {
    Serve serve = serve(FLAGS + " --stop-timeout 0s").ready();
    sh("mkfs.ext4 -q dev/data; " + MOUNT);
    try {
      sh("echo never synced > mnt/note");
      serve.terminate();
      assertThat(serve.exitCode()).isEqualTo(1);
      assertThat(serve.log()).contains("thermocline: cut off data");
    } finally {
      sh("umount mnt");
    }
    assertNothingIsLeft();

    serve(FLAGS).ready();
    assertThat(sh(MOUNT + "; cat mnt/note; umount mnt")).isEqualTo("never synced");
  }

  @Test
  void theFolderIsNotSharedAndItsOtherFilesAreKept() throws Exception {
    Serve first = serve(FLAGS).ready();
    String second = "--pool other=other:64M --volume notes:4M --attach dev";

    assertThat(serve(second).refusal()).contains("another process");
    sh("head -c 512 dev/data >/dev/null; echo precious > dev/notes");
    first.stop();
    assertThat(serve(second).refusal()).contains("dev/notes is in the way");

    assertThat(folder.resolve("dev/notes")).hasContent("precious");
    assertThat(folder.resolve("other")).doesNotExist();
  }
}
