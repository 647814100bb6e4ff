package io.thermocline.engine.volume;

import io.thermocline.engine.pool.PoolRefusedException;
import io.thermocline.engine.pool.PoolRefusedException.Reason;
import io.thermocline.engine.pool.SlotRecord;
import io.thermocline.engine.pool.Vetting;
import java.io.IOException;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/** Judges a pool before its volumes are taken in. Under the monitor of {@link Volumes}. */
final class PoolCheck {
  static final String PAST_THE_END = "a slot holds an extent past the end of any volume";

  private final Catalogs catalogs;
  private final Map<String, Volume> open;

  PoolCheck(Catalogs catalogs, Map<String, Volume> open) {
    this.catalogs = catalogs;
    this.open = open;
  }

  /** Refuses a pool that {@link Volumes#add} would refuse, or could make no sense of. */
  void vet(Vetting.Found found) throws PoolRefusedException {
    List<VolumeEntry> entries;
    try {
      entries = VolumeEntry.decode(found.catalog());
    } catch (IOException e) {
      throw found.senseless(String.valueOf(e.getMessage()));
    }
    if (entries.stream().map(VolumeEntry::id).distinct().count() < entries.size()) {
      throw found.senseless("a catalog has one volume twice");
    }
    if (found.extents().stream().anyMatch(extent -> isPastTheEnd(extent.record()))) {
      throw found.senseless(PAST_THE_END);
    }
    checkFits(found.name(), found.id(), entries);
  }

  static boolean isPastTheEnd(SlotRecord record) {
    return record.extentIndex() >= (record.written() == 0 ? Masks.END_INDEX : Volumes.MAX_EXTENTS);
  }

  /** Refuses a pool that would put a volume's identity in doubt. */
  void checkFits(String pool, UUID poolId, Collection<VolumeEntry> entries)
      throws PoolRefusedException {
    Set<String> names = new HashSet<>();
    for (VolumeEntry entry : catalogs.newestWith(entries)) {
      Volume volume = open.get(entry.name());
      if (volume != null
          && volume.id().equals(entry.id())
          && (entry.deleted() || entry.generation() > volume.space().entry().generation())) {
        throw new PoolRefusedException(
            Reason.INVALID,
            ("pool %s knows a later state of volume %s than the pools that it was opened from;"
                    + " one of those is an old copy. Start again without that one")
                .formatted(pool, entry.name()));
      }
      if (!entry.deleted()
          && catalogs.complete(entry.withoutPool(poolId))
          && !names.add(entry.name())) {
        throw new PoolRefusedException(
            Reason.INVALID,
            ("pool %s brings a volume named %s, and another volume here has that name;"
                    + " open their pools in separate engines, and copy or delete one of the two")
                .formatted(pool, entry.name()));
      }
    }
  }
}
