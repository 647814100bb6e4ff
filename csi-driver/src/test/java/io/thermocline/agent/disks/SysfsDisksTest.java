package io.thermocline.agent.disks;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs on a made-up tree of sys, proc and dev, so that no disk of this machine is involved. */
class SysfsDisksTest {
  @TempDir Path root;

  @Test
  void describesAnUnusedDiskByItsStableName() throws IOException {
    disk("sdb", "8:16");
    write("sys/block/sdb/queue/rotational", "1\n");
    write("sys/block/sdb/device/model", "Big Disk 9000   \n");
    link("dev/disk/by-id/ata-BIG_123", "dev/sdb");

    assertThat(new SysfsDisks(root).unused())
        .containsExactly(
            new PhysicalDisk(
                root.resolve("dev/disk/by-id/ata-BIG_123"), 2048 * 512, true, "Big Disk 9000"));
  }

  @Test
  void leavesOutWhatIsInUseOrNoRealDisk() throws IOException {
    disk("sda", "8:0");
    disk("sdb", "8:16");
    write("proc/self/mountinfo", "28 1 8:16 / /data rw - ext4 /dev/sdb rw\n");
    disk("sdc", "8:32");
    write("sys/fs/xfs/sdc/stats", "mounted in another namespace");
    disk("sdd", "8:48");
    write("sys/fs/btrfs/0f3a/devices/sdd", "");
    disk("sde", "8:64");
    write("proc/swaps", "Filename Type Size Used Priority\n/dev/sde partition 1 0 -2\n");
    disk("sdf", "8:80");
    write("sys/block/sdf/holders/dm-0", "");
    disk("sdg", "8:96");
    write("sys/block/sdg/size", "0");
    disk("sdh", "8:112");
    write("sys/block/sdh/ro", "1");
    disk("sr0", "11:0");
    disk("rbd0", "250:0");
    device("loop0", "7:0");
    device("zram0", "253:0");

    assertThat(unused()).containsExactly("sda");
    assertThat(searchable()).containsExactly("sda");
  }

  @Test
  void searchesFreePartitionsButOffersNoPartitionedDisk() throws IOException {
    disk("sda", "8:0");
    partition("sda/sda1", "8:1");
    partition("sda/sda2", "8:2");
    write("proc/1/mountinfo", "28 1 8:1 / / rw - ext4 /dev/sda1 rw\n");

    assertThat(unused()).isEmpty();
    assertThat(searchable()).containsExactly("sda2");
  }

  @Test
  void searchesAnArrayOfDisksButNothingBuiltOnALoopDevice() throws IOException {
    disk("sda", "8:0");
    partition("sda/sda1", "8:1");
    stack("md127", "9:127", "sda/sda1");
    device("loop0", "7:0");
    partition("loop0/loop0p1", "259:0");
    partition("loop0/loop0p2", "259:1");
    stack("dm-0", "252:0", "loop0/loop0p1");

    assertThat(unused()).isEmpty();
    assertThat(searchable()).containsExactly("md127");
  }

  @Test
  void namesDateFromTheLastBoot() throws IOException {
    write("proc/stat", "cpu  1 2 3\nbtime 1700000000\nprocesses 7\n");

    assertThat(new SysfsDisks(root).namedSince()).isEqualTo(Instant.ofEpochSecond(1_700_000_000));
  }

  private List<String> unused() {
    return new SysfsDisks(root).unused().stream().map(disk -> Sysfs.name(disk.path())).toList();
  }

  private List<String> searchable() {
    return new SysfsDisks(root).searchable().stream().map(Sysfs::name).toList();
  }

  private void device(String path, String number) throws IOException {
    write("sys/block/" + path + "/dev", number + "\n");
    write("sys/block/" + path + "/size", "2048\n");
    write("dev/" + Path.of(path).getFileName(), "");
  }

  private void disk(String name, String number) throws IOException {
    device(name, number);
    Files.createDirectories(root.resolve("sys/block/" + name + "/device"));
  }

  private void partition(String path, String number) throws IOException {
    device(path, number);
    write("sys/block/" + path + "/partition", "1\n");
  }

  private void stack(String name, String number, String below) throws IOException {
    device(name, number);
    link("sys/block/" + name + "/slaves/" + Path.of(below).getFileName(), "sys/block/" + below);
    link("sys/block/" + below + "/holders/" + name, "sys/block/" + name);
  }

  private void link(String path, String target) throws IOException {
    Files.createDirectories(root.resolve(path).getParent());
    Files.createSymbolicLink(root.resolve(path), root.resolve(target));
  }

  private void write(String path, String text) throws IOException {
    Files.createDirectories(root.resolve(path).getParent());
    Files.writeString(root.resolve(path), text);
  }
}
