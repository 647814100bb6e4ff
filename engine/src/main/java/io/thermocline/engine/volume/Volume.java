package io.thermocline.engine.volume;

import static io.thermocline.engine.pool.Pool.SLOT_BYTES;
import static io.thermocline.engine.volume.VolumeIo.indexOf;
import static io.thermocline.engine.volume.VolumeIo.pieceBytes;
import static io.thermocline.engine.volume.VolumeIo.within;

import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.stats.LatencyHistogram;
import io.thermocline.engine.stats.PoolStats;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;

/** A thin volume on one node's pools. */
public final class Volume implements UsableVolume {
  /** A volume with this property is charged for a shared extent only if no other uses it. */
  public static final String SNAPSHOT_PROPERTY = "snapshot";

  private final Volumes volumes;
  private final VolumeSpace space;
  private final Gate gate;
  private final Soundness soundness;
  private final VolumeEnd volumeEnd;
  private final VolumeIo io;
  private final LatencyHistogram reads = new LatencyHistogram();
  private final LatencyHistogram writes = new LatencyHistogram();

  Volume(Volumes volumes, VolumeSpace space, InstantSource clock) {
    this.volumes = volumes;
    this.space = space;
    gate = new Gate(name());
    soundness = new Soundness(space, gate);
    io = new VolumeIo(space, soundness, clock);
    volumeEnd = new VolumeEnd(volumes, space);
  }

  public Soundness soundness() {
    return soundness;
  }

  @Override
  public String name() {
    return space.entry().name();
  }

  @Override
  public UUID id() {
    return space.entry().id();
  }

  @Override
  public long sizeBytes() {
    return space.entry().sizeBytes();
  }

  /** Of all its extents, whether or not it shares them. */
  @Override
  public long usedBytes() {
    return space.entry().lineage().isPlain()
        ? space.holdings().values().stream().mapToLong(Holding::usedBytes).sum()
        : space.data().count() * SLOT_BYTES;
  }

  /**
   * What it is charged for. A shared extent counts for one volume, so these add up to the pool's.
   */
  public long usedBytes(Pool pool) {
    return space.chargedBytes(pool);
  }

  /**
   * What it needs of the pool beside that, for which a relative is charged. It looks at each
   * extent.
   */
  public long sharedBytes(Pool pool) {
    return space.family().members().size() == 1
        ? 0
        : SLOT_BYTES
            * space.extents().stream()
                .map(Extent::holding)
                .filter(holding -> holding.pool().equals(pool) && !space.equals(holding.space()))
                .count();
  }

  /** What it and its relatives take together. */
  public long familyBytes(Pool pool) {
    return space.family().usedBytes(pool);
  }

  /** What a small read would take now, with its pools' queues, if it fell anywhere in the data. */
  public long expectedReadNanos() {
    double seconds = 0;
    double bytes = 0;
    for (Holding holding : space.holdingArray()) {
      PoolStats stats = holding.pool().stats();
      double share = (double) familyBytes(holding.pool());
      seconds += share * stats.serviceSeconds() * (1 + stats.queueLength());
      bytes += share;
    }
    return bytes == 0 ? 0 : (long) (seconds / bytes * 1e9);
  }

  /** Whether pods' requests are at one of its pools. */
  public boolean hasBusyPool() {
    for (Holding holding : space.holdingArray()) {
      if (holding.pool().stats().queueLength() > 0) {
        return true;
      }
    }
    return false;
  }

  /** Whether a pool with data of it or its relatives has failed. */
  public boolean needsFailedPool() {
    for (Holding holding : space.holdingArray()) {
      if (holding.pool().failure().isPresent() && familyBytes(holding.pool()) > 0) {
        return true;
      }
    }
    return false;
  }

  @Override
  public LatencyHistogram reads() {
    return reads;
  }

  @Override
  public LatencyHistogram writes() {
    return writes;
  }

  /** The extents that take space now, by index. */
  public List<Extent> extents() {
    return space.data().toList();
  }

  /** Those that tiering and eviction move in its name, by index. Masks lie past its end. */
  public List<Extent> chargedExtents() {
    return space.charged().toList();
  }

  /** The same, without the memory for a list. */
  public Stream<Extent> charged() {
    return space.charged();
  }

  /** What a function says of the extent at an index, of which a relative's changes are no part. */
  public <T> Optional<T> describe(int index, Function<Extent, T> function) {
    return space.lookAt(index, function::apply);
  }

  /** The same, from one index up to another. */
  public Stream<Extent> extents(int first, int end) {
    return space.extents().stream(first, Math.min(end, Masks.FIRST_INDEX));
  }

  /** The pools that may hold its extents. */
  public Set<Pool> pools() {
    return space.holdings().keySet();
  }

  @Override
  public boolean isOutOfSpace() {
    return volumes.pools().stream().allMatch(pool -> pool.freeBytes() == 0);
  }

  @Override
  public Optional<String> fault() {
    return pools().stream()
        .filter(pool -> pool.failure().isPresent() && usedBytes(pool) + sharedBytes(pool) > 0)
        .flatMap(
            pool ->
                pool
                    .failure()
                    .map(
                        why ->
                            "Pool "
                                + pool.name()
                                + " holds data of this volume and has failed: "
                                + why)
                    .stream())
        .findFirst();
  }

  @Override
  public Lease lease() {
    return gate.lease();
  }

  @Override
  public Optional<String> property(String key) {
    return Optional.ofNullable(space.entry().properties().get(key));
  }

  @Override
  public void setProperty(String key, String value) throws IOException {
    editProperties(properties -> properties.put(key, value));
  }

  /** Changes any number of properties, all or none of them, durably. */
  public void editProperties(Consumer<Map<String, String>> edit) throws IOException {
    long pass = gate.enter();
    try {
      volumes.editProperties(space, edit);
    } finally {
      gate.leave(pass);
    }
  }

  @Override
  public void grow(long sizeBytes) throws IOException {
    grow(sizeBytes, _ -> {});
  }

  /** Grows, with a change of properties that takes effect if and when the growth does. */
  public void grow(long sizeBytes, Consumer<Map<String, String>> edit) throws IOException {
    long pass = gate.enterToChange();
    try {
      volumeEnd.grow(sizeBytes, edit);
    } finally {
      gate.leaveChange(pass);
    }
  }

  /**
   * Makes a volume that has this one's present data, durably, and copies none of it. Changes wait
   * meanwhile. If it fails, the fork may appear at a later start all the same. Delete it then.
   *
   * @param sizeBytes no less than this one's
   * @param id a random one
   */
  public Volume fork(String name, long sizeBytes, UUID id, Map<String, String> properties)
      throws IOException {
    Volumes.checkRequest(name, sizeBytes, id);
    long pass = gate.enter();
    try {
      // Most of the flush is done before anyone has to wait for it.
      space.flush();
      try (var _ = gate.holdChanges()) {
        if (sizeBytes > sizeBytes()) {
          volumeEnd.clearRestOfChunk();
        }
        space.flush();
        return volumes.fork(space, name, sizeBytes, id, properties);
      }
    } finally {
      gate.leave(pass);
    }
  }

  /** Frees what forks have left unused. With nothing to free, it touches no disk. */
  public void tidy() throws IOException {
    // Letting go of one thing can leave a mask idle, and that then has to be let go of.
    for (int round = 0; round < 2 && (space.isParting() || space.changes().isUntidy()); round++) {
      long pass = gate.enterToChange();
      try {
        if (space.changes().isUntidy()) {
          space.changes().tidy();
        }
      } finally {
        gate.leaveChange(pass);
      }
      if (space.isParting()) {
        flush();
      }
    }
  }

  void freeIfEmpty(Extent extent) throws IOException {
    long pass = gate.enterToChange();
    try {
      space.changes().freeIfEmpty(extent);
    } finally {
      gate.leaveChange(pass);
    }
  }

  /** Sets the period of an extent, if it holds data. */
  public void setPeriod(int extentIndex, long period) throws IOException {
    long pass = gate.enterToChange();
    try {
      boolean differs =
          describe(extentIndex, seen -> seen.written() != 0 && seen.period() != period)
              .orElse(false);
      Extent extent = differs ? space.changes().own(extentIndex, 0) : null;
      if (extent != null) {
        extent.setPeriod(period);
      }
    } finally {
      gate.leaveChange(pass);
    }
  }

  /** Whether new extents go to the slowest pool with room, and not to the fastest. */
  public void preferSlowPools(boolean slow) {
    space.setSlowFirst(slow);
  }

  @Override
  public void read(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    transfer(false, offsetBytes, buffer, bufferOffset, lengthBytes, Origin.POD);
  }

  /** Fills the whole buffer. */
  public void read(long offsetBytes, MemorySegment buffer, Origin origin) throws IOException {
    transfer(false, offsetBytes, buffer, 0, Math.toIntExact(buffer.byteSize()), origin);
  }

  @Override
  public void write(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    transfer(true, offsetBytes, buffer, bufferOffset, lengthBytes, Origin.POD);
  }

  /** Not for damaged bytes. */
  public void write(
      long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes, Origin origin)
      throws IOException {
    transfer(true, offsetBytes, buffer, bufferOffset, lengthBytes, origin);
  }

  /** Writes the whole buffer. */
  public void write(long offsetBytes, MemorySegment buffer, Origin origin) throws IOException {
    if (origin.damaged()) {
      soundness.startOfChunk(offsetBytes, buffer);
    }
    transfer(true, offsetBytes, buffer, 0, Math.toIntExact(buffer.byteSize()), origin);
  }

  @Override
  public void flush() throws IOException {
    long pass = gate.enter();
    try {
      space.flush();
    } finally {
      gate.leave(pass);
    }
  }

  @Override
  public void zero(long offsetBytes, long lengthBytes) throws IOException {
    zero(offsetBytes, lengthBytes, 0);
  }

  /** The same, in one of a head's write periods. */
  public void zero(long offsetBytes, long lengthBytes, long period) throws IOException {
    checkRange(offsetBytes, lengthBytes);
    long pass = gate.enterToChange();
    try {
      volumeEnd.trim(offsetBytes + lengthBytes, end -> zeroUpTo(offsetBytes, end, period));
    } finally {
      gate.leaveChange(pass);
    }
  }

  private void zeroUpTo(long offsetBytes, long end, long period) throws IOException {
    for (long at = offsetBytes; at < end; ) {
      int piece = pieceBytes(at, end - at);
      space.changes().zero(indexOf(at), within(at), piece, period);
      at += piece;
    }
  }

  @Override
  public Run runAt(long offsetBytes, long limitBytes) throws IOException {
    long limit = Math.max(SECTOR_BYTES, Math.min(limitBytes, sizeBytes() - offsetBytes));
    checkRange(offsetBytes, limit);
    boolean stored = false;
    long length = 0;
    while (length < limit) {
      long at = offsetBytes + length;
      long chunks = writtenAt(at);
      if (length > 0 && Chunks.contains(chunks, within(at)) != stored) {
        break;
      }
      stored = Chunks.contains(chunks, within(at));
      length += Chunks.runBytes(chunks, within(at), pieceBytes(at, limit - length));
    }
    return new Run(!stored, length);
  }

  @Override
  public String toString() {
    return name();
  }

  VolumeSpace space() {
    return space;
  }

  Gate gate() {
    return gate;
  }

  private void transfer(
      boolean write, long offsetBytes, MemorySegment buffer, long at, int length, Origin origin)
      throws IOException {
    checkRange(offsetBytes, length);
    Objects.checkFromIndexSize(at, length, buffer.byteSize());
    long start = System.nanoTime();
    long pass = write ? gate.enterToChange() : gate.enter();
    try {
      io.transfer(write, offsetBytes, buffer, at, length, origin);
    } finally {
      if (write) {
        gate.leaveChange(pass);
      } else {
        gate.leave(pass);
      }
      if (origin.pod()) {
        (write ? writes : reads).record(System.nanoTime() - start);
      }
    }
  }

  private long writtenAt(long offsetBytes) {
    return describe(indexOf(offsetBytes), Extent::written).orElse(0L);
  }
}
