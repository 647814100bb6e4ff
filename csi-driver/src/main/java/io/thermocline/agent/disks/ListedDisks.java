package io.thermocline.agent.disks;

import java.nio.file.Path;
import java.time.Instant;
import java.util.List;

/** A fixed list of places to search, with no disk on offer. */
record ListedDisks(List<Path> searchable, Instant namedSince) implements Disks {
  @Override
  public List<PhysicalDisk> unused() {
    return List.of();
  }
}
