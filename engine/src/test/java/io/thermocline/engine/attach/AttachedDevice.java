package io.thermocline.engine.attach;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.thermocline.engine.block.Shell;
import io.thermocline.engine.block.WatchedDevice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test a real loop device on a device in memory, and checks that nothing is left. */
abstract class AttachedDevice {
  static final int MIB = 1 << 20;

  @TempDir Path folder;
  final WatchedDevice device = new WatchedDevice(32 * MIB);
  final AtomicInteger leasesEnded = new AtomicInteger();
  Attachments attachments;
  Path loop;

  @BeforeAll
  static void needsRoot() throws Exception {
    assumeTrue(Attachments.whyUnavailable().isEmpty(), () -> Attachments.whyUnavailable().get());
    Shell.assumeInstalled("losetup", "blkdiscard", "blockdev", "mkfs.ext4");
  }

  @BeforeEach
  void attach() throws IOException {
    attachments = new Attachments(folder.resolve("state"));
    loop = attachments.attach("data", device, leasesEnded::incrementAndGet);
    device.forgetCalls();
  }

  @AfterEach
  void leavesNothing() throws Exception {
    device.before(_ -> {});
    attachments.close();
    assertThat(Files.readString(Path.of("/proc/self/mountinfo"))).doesNotContain(folder.toString());
    await().untilAsserted(() -> assertThat(Shell.run("losetup")).doesNotContain(folder.toString()));
  }

  static String sysfs(Path device, String attribute) throws IOException {
    return Files.readString(Path.of("/sys/block/" + device.getFileName(), attribute)).strip();
  }

  /** A process that has the device open until its stdin is closed. */
  static Process holdOpen(Path device) throws IOException {
    Process holder = Shell.start("exec 3<$1; echo; exec cat", device);
    assertThat(holder.getInputStream().read()).isEqualTo('\n');
    return holder;
  }

  static void letGo(Process holder) throws Exception {
    holder.getOutputStream().close();
    holder.waitFor();
  }

  Path mountExt4() throws Exception {
    Path mountPoint = Files.createDirectory(folder.resolve("file system"));
    Shell.run("mkfs.ext4 -q $1; mount $1 \"$2\"", loop, mountPoint);
    return mountPoint;
  }
}
