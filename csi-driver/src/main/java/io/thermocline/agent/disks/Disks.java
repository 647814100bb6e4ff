package io.thermocline.agent.disks;

import java.nio.file.Path;
import java.time.Instant;
import java.util.List;

/** The disks that an agent may know of, besides those that its StoragePools name. */
public interface Disks {
  /** Whole physical disks that are not mounted, held or partitioned. Pools are among them. */
  List<PhysicalDisk> unused();

  /** The devices on which to look for a pool whose disk has changed its name. */
  List<Path> searchable();

  /** The node's last start. Before it, a name like /dev/sdb may have meant another disk. */
  Instant namedSince();

  /** The disks of the machine that this process runs on. */
  static Disks ofThisMachine() {
    return new SysfsDisks(Path.of("/"));
  }

  /** No disks but these files or devices, for a node that shares its machine with others. */
  static Disks only(List<Path> searchable) {
    return new ListedDisks(List.copyOf(searchable), SysfsDisks.bootTime(Path.of("/")));
  }
}
