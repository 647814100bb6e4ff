package io.thermocline.engine.volume;

import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.LongPredicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What one pool holds: its catalog entries, and the extents that no open volume has claimed. Those
 * keep their slots, since the pool that explains them may yet turn up. Not thread-safe.
 */
final class Inventory {
  private final Pool pool;
  private final Unclaimed unclaimed;
  private Map<UUID, VolumeEntry> entries = new LinkedHashMap<>();
  private int catalogBytes;

  /** What the pool was storing when it failed. The next start may find this or {@code entries}. */
  private Collection<VolumeEntry> inDoubt = List.of();

  Inventory(Pool pool, ByteBuffer catalog, Unclaimed unclaimed) throws IOException {
    this.pool = pool;
    this.unclaimed = unclaimed;
    catalogBytes = catalog.remaining();
    VolumeEntry.decode(catalog).forEach(entry -> entries.put(entry.id(), entry));
  }

  Pool pool() {
    return pool;
  }

  boolean writable() {
    return pool.failure().isEmpty();
  }

  Collection<VolumeEntry> entries() {
    return entries.values();
  }

  /** Every entry that the next start may find on the pool, tombstones aside. */
  Stream<VolumeEntry> possibleEntries() {
    return Stream.concat(entries().stream(), inDoubt.stream()).filter(entry -> !entry.deleted());
  }

  boolean lists(UUID volumeId) {
    return entries.containsKey(volumeId);
  }

  /**
   * Refuses an entry that does not fit. One that is new here has to leave a quarter free, since a
   * volume whose entry cannot grow cannot record an epoch, and can then only be read.
   */
  void checkRoom(VolumeEntry entry) throws NoSpaceException {
    VolumeEntry before = entries.get(entry.id());
    int capacity = pool.catalog().capacityBytes();
    int growth = entry.storedBytes() - (before == null ? 0 : before.storedBytes());
    if (catalogBytes + growth > (before == null ? capacity - capacity / 4 : capacity)) {
      throw new NoSpaceException(
          ("the catalog of pool %s has no room for volume %s: %d volumes take %d of its %d KiB."
                  + " Delete volumes, or move some to another node")
              .formatted(
                  pool,
                  entry.name(),
                  entries.size(),
                  catalogBytes >> 10,
                  Math.ceilDiv(capacity, 1024)));
    }
  }

  /** Stores the entry durably, unless it is there already. */
  void put(VolumeEntry entry) throws IOException {
    if (!entry.equals(entries.get(entry.id()))) {
      Map<UUID, VolumeEntry> next = new LinkedHashMap<>(entries);
      next.put(entry.id(), entry);
      store(next);
    }
  }

  void remove(UUID volumeId) throws IOException {
    if (lists(volumeId)) {
      Map<UUID, VolumeEntry> next = new LinkedHashMap<>(entries);
      next.remove(volumeId);
      store(next);
    }
  }

  Unclaimed unclaimed() {
    return unclaimed;
  }

  /** Those of the layers with unclaimed extents that pass the test. */
  List<Long> layers(LongPredicate which) {
    return unclaimed.layers(which);
  }

  /** Forgets the extents of these layers, which open volumes have taken over. */
  void claim(LongPredicate layers) {
    unclaimed.removeLayers(layers);
  }

  /** Frees all unclaimed extents of these layers, durably. */
  void purge(LongPredicate layers) throws IOException {
    free(layers(layers).stream().flatMap(layer -> unclaimed.extents(layer).stream()).toList());
    claim(layers);
  }

  /** Frees some unclaimed extents, durably. */
  void free(Collection<Extent> extents) throws IOException {
    if (!extents.isEmpty()) {
      Set<Integer> freed = extents.stream().map(Extent::slot).collect(Collectors.toSet());
      pool.slots().free(freed);
      pool.slots().flush();
      unclaimed.removeSlots(freed);
    }
  }

  private void store(Map<UUID, VolumeEntry> next) throws IOException {
    boolean wasWritable = writable();
    ByteBuffer content = VolumeEntry.encode(next.values());
    try {
      pool.catalog().store(content);
    } catch (IOException e) {
      if (wasWritable && !writable()) {
        inDoubt = next.values();
      }
      throw e;
    }
    entries = next;
    catalogBytes = content.remaining();
  }
}
