package io.thermocline.engine;

import io.thermocline.engine.disk.Disk;
import io.thermocline.engine.pool.OpenedPool;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.pool.PoolConfig;
import io.thermocline.engine.pool.PoolRefusedException;
import io.thermocline.engine.pool.Pools;
import io.thermocline.engine.volume.Arrival;
import io.thermocline.engine.volume.InUseException;
import io.thermocline.engine.volume.Mover;
import io.thermocline.engine.volume.Scrub;
import io.thermocline.engine.volume.Volume;
import io.thermocline.engine.volume.VolumeConflictException;
import io.thermocline.engine.volume.VolumeSource;
import io.thermocline.engine.volume.VolumeUnavailableException;
import io.thermocline.engine.volume.Volumes;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;

/**
 * One node's pools, and the thin volumes on them. All that it needs to know is on the pools, so the
 * same disks give the same volumes in any process and in any order. Thread-safe.
 */
public final class Engine implements AutoCloseable {
  public static final int EXTENT_BYTES = Pool.SLOT_BYTES;

  private final Map<String, Member> members = new ConcurrentHashMap<>();
  private final Volumes volumes;
  private final Mover mover;
  private final InstantSource clock;
  private volatile List<Pool> openPools = List.of();
  private volatile List<String> order = List.of();
  private volatile VolumeSource source = new OwnVolumes(this);
  private volatile BooleanSupplier resting = () -> false;
  private volatile Predicate<Pool> asleep = _ -> false;
  private volatile Runnable faultListener = () -> {};
  private boolean closed;

  private record Member(Pool pool, Housekeeper housekeeper, Scrubber scrubber) {}

  public Engine() {
    this(InstantSource.system());
  }

  /** The clock dates heat and scrubs. */
  public Engine(InstantSource clock) {
    this.clock = clock;
    volumes = new Volumes(clock, this::pools);
    mover = new Mover(volumes, clock);
  }

  /**
   * Opens the pool on a disk, having formatted the disk if it is blank.
   *
   * @throws PoolRefusedException if the disk cannot be used as asked
   */
  public synchronized Pool addPool(PoolConfig config) throws IOException {
    checkCanAdd(config.name());
    Arrival arrival = new Arrival(volumes);
    return add(Pools.open(config, pools(), arrival), arrival);
  }

  /** The same for a disk that is open already. The engine will close it. */
  public synchronized Pool addPool(String name, Disk disk) throws IOException {
    checkCanAdd(name);
    Arrival arrival = new Arrival(volumes);
    return add(Pools.open(name, disk, false, null, pools(), arrival), arrival);
  }

  /**
   * Closes a pool that holds no data, if it is open. Nothing is erased.
   *
   * @throws InUseException if a volume still needs it
   */
  public synchronized void removePool(String name) throws IOException {
    Member member = members.get(name);
    if (member != null) {
      volumes.remove(member.pool);
      members.remove(name);
      listPools();
      close(member);
    }
  }

  /** Fastest first: those that {@link #orderPools} named, then the others as measured. */
  public List<Pool> pools() {
    record Ranked(Pool pool, int place, double serviceSeconds) {}
    List<String> named = order;
    return openPools.stream()
        .map(
            pool ->
                new Ranked(
                    pool,
                    named.contains(pool.name()) ? named.indexOf(pool.name()) : named.size(),
                    pool.stats().serviceSeconds()))
        .sorted(Comparator.comparingInt(Ranked::place).thenComparingDouble(Ranked::serviceSeconds))
        .map(Ranked::pool)
        .toList();
  }

  /** The same in no order, and cheap enough for every request. */
  public List<Pool> openPools() {
    return openPools;
  }

  private void listPools() {
    openPools = members.values().stream().map(Member::pool).toList();
  }

  public Optional<Pool> pool(String name) {
    return Optional.ofNullable(members.get(name)).map(Member::pool);
  }

  /** Says which pools are fastest. A new extent goes to the first one with room. */
  public void orderPools(List<String> fastestFirst) {
    order = List.copyOf(fastestFirst);
  }

  /**
   * Returns the volume of this name, made if there is none. It takes no space until it is written.
   *
   * @throws VolumeConflictException if it exists with another size
   * @throws VolumeUnavailableException if it exists and a pool of it is missing
   */
  public Volume createVolume(String name, long sizeBytes) throws IOException {
    return volumes.create(name, sizeBytes);
  }

  /** The same. A volume that is made gets this random id, and these properties from the start. */
  public Volume createVolume(String name, long sizeBytes, UUID id, Map<String, String> properties)
      throws IOException {
    return volumes.create(name, sizeBytes, id, properties);
  }

  /** What this node's front ends expose: its own volumes, unless {@link #setSource} was called. */
  public VolumeSource source() {
    return source;
  }

  /** For a node of a cluster, whose volumes are parts that only a head may write. */
  public void setSource(VolumeSource heads) {
    source = heads;
  }

  /**
   * The volume, or empty if no open pool knows of it.
   *
   * @throws VolumeUnavailableException if it exists and a pool of it is missing
   */
  public Optional<Volume> volume(String name) throws IOException {
    return volumes.find(name);
  }

  /** The volumes that can be used, by name. */
  public List<Volume> volumes() {
    return volumes.all();
  }

  /** The names of the volumes that cannot be used, each with the reason. */
  public Map<String, String> unavailableVolumes() {
    return volumes.unavailable();
  }

  /**
   * Deletes the volume, if there is one, and frees its space. A pool that is missing gives its part
   * up when it returns.
   *
   * @throws InUseException while it is leased
   */
  public void deleteVolume(String name) throws IOException {
    volumes.delete(name);
  }

  /**
   * Deletes the unavailable volume with this id, if there is one. Several can share a name.
   *
   * @throws InUseException if it is available
   */
  public void deleteUnavailableVolume(UUID id) throws IOException {
    volumes.deleteUnavailable(id);
  }

  /**
   * Writes all that the pool would write later, and flushes it. Left idle, it then writes nothing.
   */
  public void settle(Pool pool) throws IOException {
    Member member = members.get(pool.name());
    if (member != null) {
      member.scrubber.awaitStep();
      member.housekeeper.settle();
    }
  }

  /** Empty once the pool has been closed. */
  public Optional<Scrubber> scrubber(Pool pool) {
    return Optional.ofNullable(members.get(pool.name())).map(Member::scrubber);
  }

  /** While this holds, disks may be stopped, and chores that can wait do not touch them. */
  public void restWhile(BooleanSupplier disksRest) {
    resting = disksRest;
  }

  /** Tells the disks that have stopped by a timer of their own, which no scrub wakes. */
  public void spareWhile(Predicate<Pool> diskSleeps) {
    asleep = diskSleeps;
  }

  public boolean isResting() {
    return resting.getAsBoolean();
  }

  /** Sets the one who hears that {@link VolumeSource#inDoubt} may have grown. It must not wait. */
  public void onFault(Runnable listener) {
    faultListener = listener;
  }

  /** Called when a pool fails or a head dies. */
  public void noteFault() {
    faultListener.run();
  }

  public Mover mover() {
    return mover;
  }

  /** Waits for requests under way, saves heat, flushes, and lets go of every disk. */
  @Override
  public synchronized void close() throws IOException {
    closed = true;
    volumes.shut();
    IOException failure = null;
    for (Member member : members.values()) {
      try {
        close(member);
      } catch (IOException e) {
        failure = e;
      }
    }
    members.clear();
    listPools();
    if (failure != null) {
      throw failure;
    }
  }

  private static void close(Member member) throws IOException {
    member.scrubber.stop();
    member.housekeeper.stop();
    member.pool.close();
  }

  private void checkCanAdd(String name) throws IOException {
    if (closed) {
      throw new IOException("the engine has been closed");
    }
    if (name.isEmpty() || name.length() > 253 || members.containsKey(name)) {
      throw new PoolRefusedException(
          PoolRefusedException.Reason.INVALID,
          "\"" + name + "\" cannot name a pool; give each its own name, of 1 to 253 characters");
    }
  }

  private Pool add(OpenedPool opened, Arrival arrival) throws IOException {
    Pool pool = opened.pool();
    try {
      arrival.complete(opened);
    } catch (IOException | RuntimeException e) {
      pool.close();
      throw e;
    }
    pool.onFailure(this::noteFault);
    members.put(
        pool.name(),
        new Member(
            pool,
            Housekeeper.start(pool, volumes, this::isResting),
            Scrubber.start(
                pool,
                new Scrub(pool, volumes::all),
                clock,
                this::isResting,
                () -> asleep.test(pool))));
    listPools();
    return pool;
  }
}
