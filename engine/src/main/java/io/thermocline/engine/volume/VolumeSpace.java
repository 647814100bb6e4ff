package io.thermocline.engine.volume;

import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.pool.SlotRecord;
import io.thermocline.engine.pool.Slots;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The space of one volume: which extents it has, on which pools, and where new ones go. */
final class VolumeSpace {
  /** Enough that a first write which waits for one pool seldom holds up another. */
  private static final int ALLOCATION_LOCKS = 61;

  private final Volumes volumes;
  private final Family family;
  private final ExtentMap extents = new ExtentMap(Masks.END_INDEX);
  private final Parting parting = new Parting();
  private final Changes changes = new Changes(this, extents);
  private final Map<Pool, Holding> holdings = new ConcurrentHashMap<>();
  private final Map<Pool, Holding> holdingsView = Collections.unmodifiableMap(holdings);
  private final Object[] allocating =
      Stream.generate(Object::new).limit(ALLOCATION_LOCKS).toArray();
  private volatile Holding[] holdingArray = {};
  private volatile VolumeEntry entry;
  private volatile boolean slowFirst;
  private volatile boolean deleted;

  VolumeSpace(Volumes volumes, Family family, VolumeEntry entry) {
    this.volumes = volumes;
    this.family = family;
    this.entry = entry;
  }

  Family family() {
    return family;
  }

  Changes changes() {
    return changes;
  }

  VolumeEntry entry() {
    return entry;
  }

  void setEntry(VolumeEntry next) {
    entry = next;
  }

  void markDeleted() {
    deleted = true;
  }

  boolean isDeleted() {
    return deleted;
  }

  void setSlowFirst(boolean slow) {
    slowFirst = slow;
  }

  ExtentMap extents() {
    return extents;
  }

  boolean has(Extent extent) {
    return extent.equals(extents.get(extent.index()));
  }

  interface Look<T, E extends Exception> {
    T at(Extent extent) throws E;
  }

  /**
   * Looks at the extent at an index, and again if the volume has parted with it meanwhile: it may
   * then be a relative's to change.
   */
  <T, E extends Exception> Optional<T> lookAt(int index, Look<T, E> look) throws E {
    for (Extent extent = extents.get(index); extent != null; extent = extents.get(index)) {
      T seen = look.at(extent);
      if (has(extent)) {
        return Optional.ofNullable(seen);
      }
    }
    return Optional.empty();
  }

  /** Its extents without the masks. */
  Stream<Extent> data() {
    return extents.stream(0, Masks.FIRST_INDEX);
  }

  /** Those of its extents, masks too, for which it is charged. */
  Stream<Extent> charged() {
    return entry.lineage().isPlain()
        ? extents.stream()
        : extents.stream().filter(extent -> equals(extent.holding().space()));
  }

  long chargedBytes(Pool pool) {
    Holding holding = holdings.get(pool);
    return holding == null ? 0 : holding.usedBytes();
  }

  /** All of which it counts as a user. */
  Stream<Extent> allExtents() {
    return Stream.concat(extents.stream(), parting.all().stream());
  }

  /** Whether it counts as a user of such an extent at this index. */
  boolean uses(int index, Predicate<Extent> which) {
    // In this order: see part.
    Extent present = extents.get(index);
    return (present != null && which.test(present)) || parting.at(index).anyMatch(which);
  }

  /** Under a hold: drops an extent once the record that replaces or hides it has been written. */
  void part(Extent extent, @Nullable Extent replacement) {
    if (!extent.isShared()) {
      extent.retire();
    }
    // First, so that a relative finds it in one place or the other.
    parting.add(extent);
    if (replacement == null) {
      extents.remove(extent);
    } else {
      extents.put(replacement);
    }
    family.recharge(extent);
  }

  boolean isParting() {
    return !parting.isEmpty();
  }

  /** The pools that the volume's entry durably lists. */
  Map<Pool, Holding> holdings() {
    return holdingsView;
  }

  void addHolding(Pool pool) {
    synchronized (holdings) {
      Holding holding = new Holding(this, pool);
      // The array first: a flush must find whatever a write has found.
      holdingArray =
          Stream.concat(holdings.values().stream(), Stream.of(holding)).toArray(Holding[]::new);
      holdings.put(pool, holding);
    }
  }

  void keepHoldings(Predicate<Pool> kept) {
    synchronized (holdings) {
      holdings.keySet().removeIf(kept.negate());
      holdingArray = holdings.values().toArray(Holding[]::new);
    }
  }

  /** The same holdings, to be walked without allocating, and never changed. */
  Holding[] holdingArray() {
    return holdingArray;
  }

  long nextVersion() {
    return volumes.nextVersion();
  }

  /** Held while the extent at this index is made or copied. */
  Object allocating(int index) {
    return allocating[index % ALLOCATION_LOCKS];
  }

  Holding holding(Pool pool) {
    return Objects.requireNonNull(holdings.get(pool));
  }

  /**
   * The extent at this index; a new one, on the preferred or else the best pool, if there is none.
   */
  Extent obtain(int index, @Nullable Pool preferred) throws IOException {
    Extent extent = extents.get(index);
    if (extent != null) {
      return extent;
    }
    synchronized (allocating(index)) {
      extent = extents.get(index);
      if (extent == null) {
        Reservation place = reserveBest(preferred);
        SlotRecord empty = new SlotRecord(entry.lineage().top(), index, nextVersion(), 0, 0);
        extent = new Extent(place.holding, place.slot, empty);
        extents.put(extent);
      }
      return extent;
    }
  }

  /** A slot on the pool that this volume may now use, or null if the pool is full. */
  @Nullable Reservation reserve(Pool pool) throws IOException {
    // The slot first: a pool with a slot taken cannot be removed while the volume joins it.
    int slot = pool.slots().allocate();
    if (slot == Slots.NONE) {
      return null;
    }
    try {
      if (!family.allHold(pool)) {
        volumes.join(family, pool);
      }
      return new Reservation(holding(pool), slot);
    } catch (IOException | RuntimeException e) {
      pool.slots().abandon(slot);
      throw e;
    }
  }

  record Reservation(Holding holding, int slot) {}

  /** Flushes, and lets go of the extents that no power loss can now bring back. */
  void flush() throws IOException {
    List<Extent> parted = parting.all();
    flushPools();
    if (!parted.isEmpty()) {
      parting.letGo(parted, family);
    }
  }

  /** Flushes every pool that has something to flush, also after one has failed to. */
  void flushPools() throws IOException {
    IOException failure = null;
    for (Holding holding : holdingArray) {
      try {
        holding.flush();
      } catch (IOException e) {
        failure = e;
      }
    }
    if (failure != null) {
      throw failure;
    }
  }

  /** A slot on the preferred or else the best pool. Not under a hold. */
  Reservation reserveBest(@Nullable Pool preferred) throws IOException {
    try {
      return reserveFirst(preferred);
    } catch (NoSpaceException full) {
      if (!isParting()) {
        throw full;
      }
      flush();
      return reserveFirst(preferred);
    }
  }

  private Reservation reserveFirst(@Nullable Pool preferred) throws IOException {
    List<Pool> fastestFirst = volumes.pools();
    List<Pool> bestFirst = new ArrayList<>(slowFirst ? fastestFirst.reversed() : fastestFirst);
    // A volume can be used a moment before the engine lists the pool that has made it complete.
    holdings.keySet().stream().filter(held -> !fastestFirst.contains(held)).forEach(bestFirst::add);
    if (preferred != null && bestFirst.remove(preferred)) {
      bestFirst.addFirst(preferred);
    }
    List<Pool> evicting = bestFirst.stream().filter(Pool::evicting).toList();
    bestFirst.removeAll(evicting);
    bestFirst.addAll(evicting);
    IOException failure = null;
    for (Pool pool : bestFirst) {
      try {
        Reservation space = pool.failure().isPresent() ? null : reserve(pool);
        if (space != null) {
          return space;
        }
      } catch (IOException e) {
        // With a failed pool the volume can join no other, but it can use those that it has.
        failure = e;
      }
    }
    if (failure != null) {
      throw failure;
    }
    throw new NoSpaceException(
        "no pool has room for more of volume %s; add a pool, or trim or delete data"
            .formatted(entry.name()));
  }
}
