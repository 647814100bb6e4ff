package io.thermocline.engine.pool;

import io.thermocline.engine.disk.DirectDisk;
import io.thermocline.engine.disk.Disk;
import io.thermocline.engine.pool.PoolRefusedException.Reason;
import io.thermocline.engine.pool.Superblock.State;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Decides what a disk is, and then formats it, recovers it or refuses it. */
public final class Pools {
  private Pools() {}

  /** The id of the pool on a disk, if it holds one. This only reads. */
  public static Optional<UUID> idOn(Path path) throws IOException {
    if (!Files.exists(path)) {
      return Optional.empty();
    }
    try (Disk disk = DirectDisk.openReadOnly(path)) {
      return poolOn(disk).map(Superblock::poolId);
    }
  }

  public static OpenedPool open(PoolConfig config, List<Pool> others) throws IOException {
    return open(config, others, _ -> {});
  }

  public static OpenedPool open(PoolConfig config, List<Pool> others, Vetting vetting)
      throws IOException {
    Disk disk = PoolDisks.open(config);
    return open(config.name(), disk, config.wipe(), config.expectedId(), others, vetting);
  }

  public static OpenedPool open(
      String name, Disk disk, boolean wipe, @Nullable UUID expectedId, List<Pool> others)
      throws IOException {
    return open(name, disk, wipe, expectedId, others, _ -> {});
  }

  /**
   * Opens the pool on a disk, which is closed if that fails. See {@link PoolConfig}. A pool that is
   * refused is not written to.
   *
   * @param others the pools that are open already
   */
  public static OpenedPool open(
      String name,
      Disk disk,
      boolean wipe,
      @Nullable UUID expectedId,
      List<Pool> others,
      Vetting vetting)
      throws IOException {
    try {
      FailStopDisk guarded = new FailStopDisk(disk);
      Optional<Superblock> found = poolOn(disk);
      if (expectedId != null && !found.map(Superblock::poolId).equals(Optional.of(expectedId))) {
        throw otherPool(disk, expectedId, found);
      }
      if (found.isPresent()) {
        checkNotOpen(name, found.get().poolId(), others);
      }
      return recover(
          name, guarded, found.isPresent() ? found.get() : format(guarded, wipe), vetting);
    } catch (IOException | RuntimeException e) {
      disk.close();
      throw e;
    }
  }

  /** Recovery through a second path to an open pool would drop the writes not yet flushed. */
  private static void checkNotOpen(String name, UUID id, List<Pool> others)
      throws PoolRefusedException {
    for (Pool other : others) {
      if (other.id().equals(id)) {
        throw new PoolRefusedException(
            Reason.IN_USE,
            "pool %s has the id of pool %s: it is the same disk, or a copy. Use only one of them"
                .formatted(name, other));
      }
    }
  }

  private static Optional<Superblock> poolOn(Disk disk) throws IOException {
    // A file system made over a pool can leave one of its superblocks standing.
    if (Signatures.known(disk).isPresent()) {
      return Optional.empty();
    }
    return Superblock.read(disk).filter(found -> found.state() != State.FORMATTING);
  }

  private static Superblock format(FailStopDisk disk, boolean wipe) throws IOException {
    Optional<String> foreign = foreignData(disk);
    if (foreign.isPresent() && !wipe) {
      throw new PoolRefusedException(
          Reason.FOREIGN_DATA,
          "%s holds %s; name another disk, or set wipe to destroy what is on this one"
              .formatted(disk.location(), foreign.get()));
    }
    checkSize(disk.location(), disk.sizeBytes());
    if (foreign.isPresent()) {
      Signatures.erase(disk);
    }
    Geometry geometry = Geometry.fitting(disk.sizeBytes());
    UUID id = UUID.randomUUID();
    // 1. Claim the disk. Otherwise a crash in step 2 would leave what looks like foreign data.
    Superblock claimed =
        new Superblock(id, geometry, State.FORMATTING, 0, 0, 0).advance(disk, State.FORMATTING);
    // 2. The tables, and the catalog, which syncs both.
    new TableScan(disk, geometry, Checksums.of(id)).format();
    new CatalogStore(disk, geometry, Checksums.of(id)).store(ByteBuffer.allocate(0));
    // 3. Before step 2, a crash would leave what looks like a damaged pool.
    return claimed.advance(disk, State.CLOSED);
  }

  private static Optional<String> foreignData(Disk disk) throws IOException {
    Optional<String> known = Signatures.known(disk);
    if (known.isPresent()) {
      return known;
    }
    boolean halfFormatted =
        Superblock.read(disk).filter(found -> found.state() == State.FORMATTING).isPresent();
    return halfFormatted || Signatures.blank(disk)
        ? Optional.empty()
        : Optional.of("data of an unknown kind");
  }

  private static OpenedPool recover(
      String name, FailStopDisk disk, Superblock found, Vetting vetting) throws IOException {
    Geometry geometry = found.geometry();
    if (disk.sizeBytes() < geometry.endBytes()) {
      throw new PoolRefusedException(
          Reason.DAMAGED,
          "%s has %d bytes, but the pool on it needs %d; restore the disk's size"
              .formatted(disk.location(), disk.sizeBytes(), geometry.endBytes()));
    }
    Checksums checksums = Checksums.of(found.poolId());
    disk.afterFailedSync(found::recordLostCache);
    // 1. What a killed predecessor left in the disk's cache becomes durable before we build on it.
    disk.sync();
    CatalogStore catalog = new CatalogStore(disk, geometry, checksums);
    ByteBuffer content = catalog.load();
    TableScan table = new TableScan(disk, geometry, checksums);
    boolean cacheSurvived = found.powerCycle() == disk.powerCycle();
    List<StoredExtent> extents = new ArrayList<>();
    BitSet used =
        table.load(
            cacheSurvived,
            extent -> {
              if (!vetting.take(extent)) {
                extents.add(extent);
              }
            });
    vetting.check(new Vetting.Found(name, disk.location(), found.poolId(), content, extents));
    // 2. Nothing is refused from here on. Keep or drop the chunks that it had not synced.
    catalog.repair();
    table.repair();
    disk.sync();
    // 3. Before step 2, a crash would have the next start trust chunks from before a power loss.
    Superblock open = found.advance(disk, State.OPEN);

    HeatStore heat = new HeatStore(disk, geometry, checksums);
    Slots slots = new Slots(disk, geometry, checksums, used);
    SpeedProbe probe = new SpeedProbe(disk, geometry, slots.freeSlots()::used);
    Pool pool = new Pool(name, disk, open, slots, catalog, heat, probe);
    List<HeatStore.Entry> saved = new ArrayList<>();
    heat.load(
        entry -> {
          if (!vetting.take(entry)) {
            saved.add(entry);
          }
        });
    return new OpenedPool(pool, content, extents, saved);
  }

  static void checkSize(String location, long sizeBytes) throws PoolRefusedException {
    if (sizeBytes < Geometry.smallestDiskBytes()) {
      throw new PoolRefusedException(
          Reason.TOO_SMALL,
          "%s has %d bytes; a pool needs at least %d MiB"
              .formatted(location, sizeBytes, Geometry.smallestDiskBytes() >> 20));
    }
  }

  static PoolRefusedException damaged(Disk disk, String part) {
    return new PoolRefusedException(
        Reason.DAMAGED,
        ("%s is a pool, but both copies of %s are damaged or unreadable; check the disk and its"
                + " cables, or restore all of this node's pools from images of one moment")
            .formatted(disk.location(), part));
  }

  private static PoolRefusedException otherPool(
      Disk disk, UUID expectedId, Optional<Superblock> found) throws IOException {
    String content =
        found.isPresent() ? "pool " + found.get().poolId() : foreignData(disk).orElse("nothing");
    return new PoolRefusedException(
        Reason.OTHER_POOL,
        "%s holds %s, not pool %s; attach the disk that holds that pool"
            .formatted(disk.location(), content, expectedId));
  }
}
