package io.thermocline.engine.volume;

import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Changes the entries of open volumes, and with them the pools that they are on. Under the monitor
 * of {@link Volumes}.
 */
final class Entries {
  private final Catalogs catalogs;
  private final Map<String, Volume> open;
  private final Collection<VolumeSpace> spaces;
  private final Supplier<List<Pool>> fastestFirst;

  /** The collections are live views. */
  Entries(
      Catalogs catalogs,
      Map<String, Volume> open,
      Collection<VolumeSpace> spaces,
      Supplier<List<Pool>> fastestFirst) {
    this.catalogs = catalogs;
    this.open = open;
    this.spaces = spaces;
    this.fastestFirst = fastestFirst;
  }

  void change(VolumeSpace space, VolumeEntry next) throws IOException {
    VolumeEntry before = space.entry();
    catalogs.checkWritable(next);
    // Before the store. If that fails half-way, the next start may go by this entry, and would not
    // look for extents on a pool that it has dropped.
    space.keepHoldings(pool -> next.pools().containsKey(pool.id()));
    try {
      catalogs.store(next);
      space.setEntry(next);
    } catch (IOException e) {
      // Some pools may have it. Its generation is spent, and its pools must go on being written.
      space.setEntry(before.overtaking(next));
      throw e;
    }
  }

  /** Makes each member's entry list the pool, durably, before any extent is put there. */
  void join(Family family, Pool pool) throws IOException {
    for (VolumeSpace space : family.members()) {
      if (!space.holdings().containsKey(pool)) {
        // A pool that had failed when the volume left it may still hold records from before. Once
        // the entry lists it again, those could outrank today's.
        Inventory joining = catalogs.holding(pool);
        joining.purge(space.entry().lineage()::contains);
        if (!space.entry().pools().containsKey(pool.id())) {
          // With an entry from then, it would not be the last pool to get the new one.
          joining.remove(space.entry().id());
        }
        change(space, space.entry().withPool(pool.id(), pool.name()));
        space.addHolding(pool);
      }
    }
  }

  void leave(Pool pool) throws IOException {
    for (VolumeEntry entry : catalogs.newest()) {
      if (!entry.deleted()
          && entry.pools().containsKey(pool.id())
          && !open.containsKey(entry.name())) {
        throw new InUseException(
            "pool %s cannot go while %s".formatted(pool, catalogs.describeMissing(entry)));
      }
    }
    for (VolumeSpace space : spaces) {
      // It is in no catalog but a failed pool's, and must not come back with an older list of
      // pools.
      if (space.holdings().containsKey(pool) && !open.containsKey(space.entry().name())) {
        throw new InUseException(
            "pool %s cannot go while volume %s is half made; restart this node's engine"
                .formatted(pool, space.entry().name()));
      }
    }
    // Its cleared records become durable while the volumes still know to look at it.
    if (pool.failure().isEmpty()) {
      pool.slots().flush();
    }
    for (Volume volume : open.values()) {
      VolumeSpace space = volume.space();
      if (space.entry().pools().containsKey(pool.id())) {
        if (space.entry().pools().size() == 1) {
          join(
              space.family(),
              slowestExcept(Set.of(pool)).orElseThrow(() -> lastPool(pool, volume)));
        }
        change(space, space.entry().withoutPool(pool.id()));
        catalogs.forgetOnFormerPools(space.entry());
      }
    }
  }

  /** Where a volume with no data is recorded: its cold data will end up there anyway. */
  Optional<Pool> slowestExcept(Set<Pool> excluded) {
    return fastestFirst.get().reversed().stream()
        .filter(pool -> !excluded.contains(pool) && pool.failure().isEmpty())
        .filter(pool -> catalogs.of(pool.id()) != null)
        .min(Comparator.comparing(Pool::evicting));
  }

  private static InUseException lastPool(Pool pool, Volume volume) {
    return new InUseException(
        "pool %s is the last one, and records volume %s; add another, or delete the volume"
            .formatted(pool, volume));
  }
}
