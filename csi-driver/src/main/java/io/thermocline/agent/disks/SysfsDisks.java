package io.thermocline.agent.disks;

import static io.thermocline.agent.disks.Sysfs.children;
import static io.thermocline.agent.disks.Sysfs.name;
import static io.thermocline.agent.disks.Sysfs.number;
import static io.thermocline.agent.disks.Sysfs.real;
import static io.thermocline.agent.disks.Sysfs.rows;
import static io.thermocline.agent.disks.Sysfs.text;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The disks that the sys, proc and dev folders under one root describe. */
final class SysfsDisks implements Disks {
  /** Sysfs counts in these whatever the disk's own sector size. */
  private static final int SECTOR_BYTES = 512;

  private final Path root;

  SysfsDisks(Path root) {
    this.root = root;
  }

  @Override
  public List<PhysicalDisk> unused() {
    Map<Path, Path> links = stableLinks();
    return free()
        .filter(device -> Files.exists(device.resolve("device")))
        .map(
            disk ->
                new PhysicalDisk(
                    links.getOrDefault(real(node(disk)), node(disk)),
                    number(disk.resolve("size")) * SECTOR_BYTES,
                    number(disk.resolve("queue/rotational")) == 1,
                    text(disk.resolve("device/model"))))
        .toList();
  }

  @Override
  public List<Path> searchable() {
    return free().map(this::node).toList();
  }

  @Override
  public Instant namedSince() {
    return bootTime(root);
  }

  /** Where the kernel does not say, names are trusted only from now on. */
  static Instant bootTime(Path root) {
    return rows(root.resolve("proc/stat"))
        .filter(row -> row.size() == 2 && row.getFirst().equals("btime"))
        .map(row -> Instant.ofEpochSecond(Long.parseLong(row.getLast())))
        .findFirst()
        .orElseGet(Instant::now);
  }

  /** Disks, partitions, arrays and logical volumes that nothing else is built on. */
  private Stream<Path> free() {
    Set<String> busy = busy();
    return children(root.resolve("sys/block")).stream()
        .filter(SysfsDisks::restsOnHardware)
        .filter(disk -> number(disk.resolve("ro")) == 0 && number(disk.resolve("hidden")) == 0)
        .filter(disk -> !name(disk).matches("(sr|fd)\\d+"))
        .filter(disk -> isFree(disk, busy))
        .flatMap(SysfsDisks::partitionsOrWhole)
        .filter(device -> isFree(device, busy));
  }

  private static boolean isFree(Path device, Set<String> busy) {
    return number(device.resolve("size")) > 0
        && children(device.resolve("holders")).isEmpty()
        && !busy.contains(name(device))
        && !busy.contains(text(device.resolve("dev")));
  }

  private static Stream<Path> partitionsOrWhole(Path disk) {
    List<Path> partitions =
        children(disk).stream().filter(child -> Files.exists(child.resolve("partition"))).toList();
    return partitions.isEmpty() ? Stream.of(disk) : partitions.stream();
  }

  /** False for loop, NBD, RBD and RAM devices, and for whatever is stacked on one. */
  private static boolean restsOnHardware(Path device) {
    if (Files.exists(device.resolve("partition"))) {
      return restsOnHardware(real(device).resolve(".."));
    }
    List<Path> below = children(device.resolve("slaves"));
    return below.isEmpty()
        ? Files.exists(device.resolve("device")) && !name(device).startsWith("rbd")
        : below.stream().allMatch(SysfsDisks::restsOnHardware);
  }

  /**
   * The names and the major:minor numbers of what is mounted or swapped on. A pod's mount table
   * lacks most of its node's mounts, so this also asks the file systems, which list their devices
   * under /sys/fs whatever the namespace.
   */
  private Set<String> busy() {
    Set<String> busy = new HashSet<>();
    for (String table : List.of("proc/self/mountinfo", "proc/1/mountinfo")) {
      rows(root.resolve(table)).filter(row -> row.size() > 2).forEach(row -> busy.add(row.get(2)));
    }
    rows(root.resolve("proc/swaps")).forEach(row -> busy.add(name(Path.of(row.getFirst()))));
    for (String type : List.of("ext4", "xfs", "f2fs")) {
      children(root.resolve("sys/fs").resolve(type)).forEach(device -> busy.add(name(device)));
    }
    for (Path btrfs : children(root.resolve("sys/fs/btrfs"))) {
      children(btrfs.resolve("devices")).forEach(device -> busy.add(name(device)));
    }
    return busy;
  }

  /** From a device node to the first of its links under /dev/disk/by-id. */
  private Map<Path, Path> stableLinks() {
    Map<Path, Path> links = new HashMap<>();
    children(root.resolve("dev/disk/by-id")).forEach(link -> links.putIfAbsent(real(link), link));
    return links;
  }

  /** Sysfs spells the slash in a name like cciss/c0d0 as an exclamation mark. */
  private Path node(Path device) {
    return root.resolve("dev").resolve(name(device).replace('!', '/'));
  }
}
