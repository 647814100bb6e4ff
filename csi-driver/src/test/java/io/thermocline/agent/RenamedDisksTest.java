package io.thermocline.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.thermocline.crds.StoragePool;
import io.thermocline.engine.Engine;
import io.thermocline.engine.attach.Attachments;
import io.thermocline.engine.pool.PoolConfig;
import io.thermocline.engine.volume.Volume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A pool is known by the id on it, whatever its disk is called after a reboot. */
class RenamedDisksTest extends AgentFixture {
  @Test
  void poolsAreFoundAndForeignDisksUntouchedWhenNamesSwap() throws IOException {
    start();
    StoragePool fast = awaitReady(applyDevice("fast", blankDisk("sda"), true));
    StoragePool slow = awaitReady(applyDevice("slow", blankDisk("sdb"), true));
    Path foreign = foreignDisk("sdc");
    disks.attached.add(folder.resolve("sdc"));
    provision("v");
    write("v", "fast", 0, 1);
    write("v", "slow", 1, 2);
    stop();

    swap("sda", "sdb");
    swap("sda", "sdc");
    start();

    assertThat(stored(fast).getStatus().path).endsWith("sdb");
    assertThat(stored(slow).getStatus().path).endsWith("sdc");
    assertThat(agent.engine().pool("slow").orElseThrow().usedBytes()).isEqualTo(2 * EXTENT);
    assertData("v", 3);
    stop();
    assertUntouched("sda", foreign);
  }

  @Test
  void loopDevicesThatSwapNumbersAreToldApart() throws Exception {
    assumeTrue(Attachments.whyUnavailable().isEmpty(), "loop devices need root");
    Path ours = blankDisk("ours");
    Path theirs = blankDisk("theirs");
    Programs.run("mkfs.ext4", "-q", theirs.toString());
    Path copy = Files.copy(theirs, folder.resolve("copy"));
    List<String> loops = new ArrayList<>();
    try {
      for (Path file : List.of(ours, theirs)) {
        loops.add(Programs.run("losetup", "--find", "--show", file.toString()));
      }
      // Links stand for the names: a freed loop number could go to another process in between.
      Path sda = Files.createSymbolicLink(folder.resolve("sda"), Path.of(loops.get(0)));
      Path sdb = Files.createSymbolicLink(folder.resolve("sdb"), Path.of(loops.get(1)));
      disks.attached.addAll(List.of(sda, sdb));
      start();
      StoragePool pool = awaitReady(applyDevice("p", sda, true));
      provision("v");
      write("v", "p", 0, 2);
      stop();

      swap("sda", "sdb");
      start();

      assertThat(stored(pool).getStatus().path).isEqualTo(loops.get(0));
      assertData("v", 2);
    } finally {
      stop();
      for (String loop : loops) {
        Programs.run("losetup", "--detach", loop);
      }
    }
    assertUntouched("theirs", copy);
  }

  @Test
  void aBlankDiskInAPoolsPlaceIsNotFormatted() throws IOException {
    start();
    StoragePool pool = awaitReady(applyDevice("p", blankDisk("sda"), true));
    stop();
    rename("sda", "unplugged");
    blankDisk("sda");
    start();

    assertThat(awaitRefusal(pool, "Missing")).contains(pool.getStatus().poolId);
    assertUntouched("sda", blankDisk("blank"));

    disks.attached.add(folder.resolve("unplugged"));
    assertThat(awaitReady(pool).getStatus().poolId).isEqualTo(pool.getStatus().poolId);
  }

  @Test
  void betweenTwoCopiesOfAPoolTheSpecDecides() throws IOException {
    start();
    StoragePool pool = awaitReady(applyDevice("p", blankDisk("sda"), false));
    stop();
    rename("sda", "sdb");
    disks.attached.addAll(
        List.of(folder.resolve("sdb"), Files.copy(folder.resolve("sdb"), folder.resolve("sdc"))));
    start();

    assertThat(awaitRefusal(pool, "Ambiguous")).contains("sdb", "sdc");

    merge(pool, "{\"spec\":{\"device\":\"%s\"}}".formatted(folder.resolve("sdc")));
    assertThat(awaitReady(pool).getStatus().path).endsWith("sdc");
  }

  @Test
  void aPoolInsideAVolumeIsNeitherFoundNorAccepted() throws Exception {
    assumeTrue(Attachments.whyUnavailable().isEmpty(), "attaching a volume needs root");
    start();
    StoragePool lost = awaitReady(applyDevice("lost", blankDisk("sda"), false));
    stop();
    rename("sda", "image");

    try (Engine engine = new Engine();
        Attachments attachments = new Attachments(folder.resolve("state"))) {
      engine.addPool(
          new PoolConfig("host", folder.resolve("host"), 2L * DISK_BYTES, false, null, null));
      Volume tenant = engine.createVolume("tenant", DISK_BYTES);
      Path device = attachments.attach("tenant", tenant, tenant.lease());
      Programs.run(
          "dd", "if=" + folder.resolve("image"), "of=" + device, "bs=1M", "conv=sparse,fsync");
      String stacked = Programs.run("losetup", "--find", "--show", device.toString());
      try {
        disks.attached.addAll(List.of(device, Path.of(stacked)));
        start();

        awaitRefusal(lost, "Missing");
        assertThat(awaitRefusal(applyDevice("nested", device, true), "InUse"))
            .contains("inside a Thermocline volume");
        assertThat(agent.engine().pools()).isEmpty();
      } finally {
        stop();
        Programs.run("losetup", "--detach", stacked);
      }
    }
  }
}
