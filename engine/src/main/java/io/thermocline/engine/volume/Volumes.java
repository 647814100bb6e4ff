package io.thermocline.engine.volume;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.pool.OpenedPool;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.pool.PoolRefusedException;
import io.thermocline.engine.pool.Vetting;
import io.thermocline.placement.provision.NodeChooser;
import java.io.IOException;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The volumes on a set of pools. For the engine's own use.
 *
 * <p>A volume opens once every pool that its entry lists is here. Without one of them, the extents
 * there would read as zeros or as an older version, so until then it is unavailable.
 *
 * <p>The monitor orders changes to the catalogs. Reads and writes never take it, except for a
 * volume's first extent on a pool.
 */
public final class Volumes {
  public static final long MAX_SIZE_BYTES = 64L << 40;
  public static final int MAX_EXTENTS = (int) (MAX_SIZE_BYTES / Pool.SLOT_BYTES);
  public static final int MAX_VOLUMES = NodeChooser.MAX_VOLUMES_PER_NODE;

  private static final Logger LOG = LoggerFactory.getLogger(Volumes.class);

  private final InstantSource clock;
  private final Supplier<List<Pool>> fastestFirst;
  private final Catalogs catalogs = new Catalogs();
  private final Map<String, Volume> open = new ConcurrentSkipListMap<>();

  /** Those of the open volumes, and of the members of their families that are not open. */
  private final Map<UUID, VolumeSpace> spaces = new HashMap<>();

  private final PoolCheck poolCheck = new PoolCheck(catalogs, open);
  private final Entries entries;
  private final AtomicLong lastVersion = new AtomicLong();

  public Volumes(InstantSource clock, Supplier<List<Pool>> fastestFirst) {
    this.clock = clock;
    this.fastestFirst = fastestFirst;
    entries = new Entries(catalogs, open, spaces.values(), fastestFirst);
  }

  /** Refuses a pool that {@link #add} would refuse, or could make no sense of. */
  public synchronized void vet(Vetting.Found found) throws PoolRefusedException {
    poolCheck.vet(found);
  }

  /** Takes a pool in, and opens the volumes that were waiting for it. */
  public void add(OpenedPool opened) throws IOException {
    new Arrival(this).complete(opened);
  }

  synchronized void add(Inventory inventory, long highestVersion) throws IOException {
    Pool pool = inventory.pool();
    // Again, as a volume may have been made since the pool was vetted.
    poolCheck.checkFits(pool.name(), pool.id(), inventory.entries());
    catalogs.add(inventory);
    lastVersion.accumulateAndGet(highestVersion, Math::max);
    for (VolumeEntry entry : catalogs.newest()) {
      try {
        settle(entry);
      } catch (IOException e) {
        LOG.error("Cannot recover volume {}: {}", entry.name(), e.getMessage());
      }
    }
  }

  /** Takes an empty pool out of every volume's entry. */
  public synchronized void remove(Pool pool) throws IOException {
    if (!pool.retireIfEmpty()) {
      throw new InUseException(
          "pool %s holds %d MiB of data; move or delete that first"
              .formatted(pool, pool.usedBytes() >> 20));
    }
    try {
      entries.leave(pool);
    } catch (IOException e) {
      pool.reinstate();
      throw e;
    }
    catalogs.remove(pool.id());
  }

  public Volume create(String name, long sizeBytes) throws IOException {
    return create(name, sizeBytes, UUID.randomUUID(), Map.of());
  }

  /** The id has to be a random one. It and the properties apply only if the volume is new. */
  public synchronized Volume create(
      String name, long sizeBytes, UUID id, Map<String, String> properties) throws IOException {
    checkRequest(name, sizeBytes, id);
    Optional<Volume> existing = find(name);
    if (existing.isPresent()) {
      if (existing.get().sizeBytes() != sizeBytes) {
        throw new VolumeConflictException(
            "volume %s exists with %d bytes, not %d; ask for that size, or use another name"
                .formatted(name, existing.get().sizeBytes(), sizeBytes));
      }
      return existing.get();
    }
    checkCanMake(name, id);
    Pool home =
        entries
            .slowestExcept(Set.of())
            .orElseThrow(
                () -> new NoSpaceException("there is no pool for volume " + name + "; add one"));
    Lineage lineage = Lineage.of(firstLayer(id));
    VolumeEntry entry =
        new VolumeEntry(
            id, 1, false, sizeBytes, lineage, name, Map.of(home.id(), home.name()), properties);
    catalogs.holding(home).checkRoom(entry);
    return load(List.of(entry)).getFirst();
  }

  /** The source is flushed, and nothing changes it meanwhile. */
  synchronized Volume fork(
      VolumeSpace source, String name, long sizeBytes, UUID id, Map<String, String> properties)
      throws IOException {
    VolumeEntry from = source.entry();
    if (find(name).isPresent()) {
      throw new VolumeConflictException("volume " + name + " exists; use another name");
    }
    if (sizeBytes < from.sizeBytes()) {
      throw new VolumeConflictException(
          "volume %s cannot have %d bytes, as its source %s has %d; ask for at least that"
              .formatted(name, sizeBytes, from.name(), from.sizeBytes()));
    }
    checkCanMake(name, id);
    long nextLayer = from.lineage().afterFork().top();
    if (nextLayer == firstLayer(id) || catalogs.isInUse(nextLayer)) {
      throw new VolumeConflictException(
          "the ids of %s and another volume here are not random; copy its data to a new volume"
              .formatted(from.name()));
    }
    Lineage lineage =
        from.lineage()
            .inheritedBy(
                firstLayer(id),
                run -> source.extents().stream().anyMatch(extent -> run.contains(extent.layer())));
    VolumeEntry entry =
        new VolumeEntry(id, 1, false, sizeBytes, lineage, name, from.pools(), properties);
    catalogs.checkWritable(entry);
    // 1. Before step 3, or after a crash the source's new extents would go to a layer of the fork.
    entries.change(source, from.afterFork());
    // 2. Before step 3, which can fail and yet take effect: the fork's extents must stay as they
    // are.
    VolumeSpace space =
        new VolumeSpace(this, lineage.isPlain() ? new Family() : source.family(), entry);
    space.family().addFork(space, source);
    spaces.put(id, space);
    // 3. The fork exists once one pool has this.
    catalogs.store(entry);
    return publish(space);
  }

  private void checkCanMake(String name, UUID id) throws IOException {
    if (open.size() >= MAX_VOLUMES) {
      throw new NoSpaceException(
          "this node has its limit of %d volumes and snapshots; delete one, or use another node"
              .formatted(MAX_VOLUMES));
    }
    catalogs.checkNameFree(name);
    if (spaces.containsKey(id) || catalogs.isInUse(firstLayer(id))) {
      throw new VolumeConflictException(
          "data on this node is marked with the id %s; give volume %s another".formatted(id, name));
    }
  }

  /** Never zero, which marks a free slot: a random UUID has a bit of its low half set. */
  private static long firstLayer(UUID id) {
    return id.getLeastSignificantBits();
  }

  public Optional<Volume> find(String name) throws VolumeUnavailableException {
    Volume volume = open.get(name);
    if (volume != null) {
      return Optional.of(volume);
    }
    synchronized (this) {
      String why = unavailable().get(name);
      if (why != null) {
        throw new VolumeUnavailableException(why);
      }
      return Optional.ofNullable(open.get(name));
    }
  }

  public List<Volume> all() {
    return List.copyOf(open.values());
  }

  public synchronized Map<String, String> unavailable() {
    Map<String, String> reasons = new TreeMap<>();
    for (VolumeEntry entry : catalogs.newest()) {
      if (!entry.deleted() && !open.containsKey(entry.name())) {
        reasons.put(entry.name(), catalogs.describeMissing(entry));
      }
    }
    return reasons;
  }

  public void delete(String name) throws IOException {
    while (true) {
      Volume volume = open.get(name);
      if (volume != null) {
        // Outside the monitor, which a move that has yet to leave the gate may be waiting for.
        volume.gate().shutUnlessLeased();
      }
      synchronized (this) {
        if (Optional.ofNullable(open.get(name)).equals(Optional.ofNullable(volume))) {
          bury(name, Optional.ofNullable(volume));
          break;
        }
      }
    }
    tidy();
  }

  /** Frees what forks have left unused. With nothing to free, it touches no disk. */
  public void tidy() {
    tidyEach();
    // What one has freed may have been all that an earlier one's mask was hiding.
    tidyEach();
  }

  private void tidyEach() {
    for (Volume volume : open.values()) {
      try {
        volume.tidy();
      } catch (IOException e) {
        // It has closed meanwhile, or has a failed pool, which is reported elsewhere.
        LOG.debug("Cannot tidy volume {}: {}", volume, e.getMessage());
      }
    }
  }

  public synchronized void deleteUnavailable(UUID id) throws IOException {
    for (VolumeEntry entry : catalogs.newest()) {
      if (entry.id().equals(id) && !entry.deleted()) {
        if (open.values().stream().anyMatch(volume -> volume.id().equals(id))) {
          throw new InUseException("volume " + entry.name() + " has just opened; try again");
        }
        bury(entry.tombstone());
      }
    }
  }

  /** Waits for the requests under way, and refuses all others. */
  public void shut() {
    open.values().forEach(volume -> volume.gate().shut());
  }

  List<Pool> pools() {
    return fastestFirst.get();
  }

  /** Higher than that of any record on any open pool. */
  long nextVersion() {
    return lastVersion.incrementAndGet();
  }

  synchronized void join(Family family, Pool pool) throws IOException {
    entries.join(family, pool);
  }

  synchronized void editProperties(VolumeSpace space, Consumer<Map<String, String>> edit)
      throws IOException {
    entries.change(space, space.entry().withProperties(edit));
  }

  synchronized void resize(VolumeSpace space, long sizeBytes, Consumer<Map<String, String>> edit)
      throws IOException {
    entries.change(space, space.entry().withProperties(edit).withSize(sizeBytes));
  }

  private void settle(VolumeEntry entry) throws IOException {
    if (entry.deleted()) {
      bury(entry);
    } else if (catalogs.complete(entry)) {
      if (!open.containsKey(entry.name())) {
        List<VolumeEntry> family = catalogs.familyOf(entry);
        if (family.stream()
            .allMatch(one -> catalogs.complete(one) && !spaces.containsKey(one.id()))) {
          load(family);
        }
      }
      catalogs.forgetOnFormerPools(entry);
    }
  }

  private List<Volume> load(List<VolumeEntry> members) throws IOException {
    Family family = new Family();
    for (VolumeEntry entry : members) {
      catalogs.store(entry);
      family.add(new VolumeSpace(this, family, entry));
    }
    VolumeLoader loader =
        new VolumeLoader(
            family,
            members.stream()
                .flatMap(entry -> catalogs.holders(entry).stream())
                .distinct()
                .toList());
    loader.load();
    List<Volume> volumes = family.members().stream().map(this::publish).toList();
    if (loader.foundEmpty()) {
      // Only now: an empty record may be what outranked an older one.
      freeEmptyExtents(family);
    }
    return volumes;
  }

  private static void freeEmptyExtents(Family family) throws IOException {
    for (VolumeSpace space : family.members()) {
      if (space.entry().lineage().isPlain()) {
        for (Extent extent : space.data().filter(e -> e.written() == 0).toList()) {
          space.changes().freeIfEmpty(extent);
        }
      } else {
        // That takes locks which come before this monitor.
        space.changes().expectEmptyExtents();
      }
    }
  }

  private Volume publish(VolumeSpace space) {
    Volume volume = new Volume(this, space, clock);
    spaces.put(space.entry().id(), space);
    open.put(volume.name(), volume);
    return volume;
  }

  private void bury(String name, Optional<Volume> opened) throws IOException {
    opened.ifPresent(this::unload);
    for (VolumeEntry entry : catalogs.newest()) {
      if (opened.isPresent() ? entry.id().equals(opened.get().id()) : entry.name().equals(name)) {
        bury(entry.deleted() ? entry : entry.tombstone());
      }
    }
  }

  private void bury(VolumeEntry tombstone) throws IOException {
    catalogs.bury(
        tombstone,
        () ->
            Optional.ofNullable(spaces.remove(tombstone.id()))
                .ifPresent(space -> space.family().remove(space)));
  }

  /** One with relatives stays a user of its extents until its tombstone is durable. */
  private void unload(Volume volume) {
    open.remove(volume.name());
    if (volume.space().family().members().size() == 1) {
      spaces.remove(volume.id());
      volume
          .space()
          .allExtents()
          .forEach(extent -> catalogs.holding(extent.pool()).unclaimed().add(extent.stored()));
    }
  }

  public static boolean isSize(long bytes) {
    return bytes > 0 && bytes <= MAX_SIZE_BYTES && bytes % BlockDevice.SECTOR_BYTES == 0;
  }

  /** Throws {@link IllegalArgumentException} if no node could make such a volume. */
  public static void checkRequest(String name, long sizeBytes, UUID id) {
    if (id.variant() != 2) {
      throw new IllegalArgumentException(id + " is not a random id");
    }
    if (name.isEmpty()) {
      throw new IllegalArgumentException("a volume needs a name");
    }
    VolumeEntry.checkText("the name of a volume", name);
    if (!isSize(sizeBytes)) {
      throw new IllegalArgumentException(
          "volume %s cannot have %d bytes; give a multiple of %d, up to %d TiB"
              .formatted(name, sizeBytes, BlockDevice.SECTOR_BYTES, MAX_SIZE_BYTES >> 40));
    }
  }
}
