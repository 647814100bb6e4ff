package io.thermocline.agent;

import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.TieredVolumeStatus;
import io.thermocline.engine.Engine;
import io.thermocline.engine.head.Head;
import io.thermocline.engine.head.Peers;
import io.thermocline.engine.head.Tenure;
import io.thermocline.engine.volume.UsableVolume;
import io.thermocline.engine.volume.VolumeSource;
import io.thermocline.engine.volume.VolumeUnavailableException;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a head for each volume whose status names this node, and hands those to the front ends. A
 * head that has a device stays until the volume has a later one, whatever else the API says.
 *
 * <p>Until the node has joined the cluster, the only heads are those that a predecessor's devices
 * ask for, and they go by its notes.
 */
final class Heads implements VolumeSource, AutoCloseable {
  private static final Duration TICK = Duration.ofSeconds(1);

  private final String node;
  private final Engine engine;
  private final Peers peers;
  private final Handover handover;
  private final Duration tick;
  private final Duration refresh;
  private final Rounds rounds;
  private final Map<String, Seat> seats = new ConcurrentHashMap<>();

  /** When each volume's device from an earlier process last asked for its head. */
  private final Map<String, Long> askedNanos = new ConcurrentHashMap<>();

  private final WorkQueue queue = new WorkQueue("head", this::reconcile);
  private volatile @Nullable Membership membership;
  private boolean closed;

  Heads(String node, Engine engine, Peers peers, Handover handover, Duration refresh) {
    this.node = node;
    this.engine = engine;
    this.peers = peers;
    this.handover = handover;
    this.refresh = refresh;
    tick = Collections.min(List.of(refresh, TICK));
    rounds = new Rounds("heads", tick, tick.dividedBy(10));
  }

  /** From now on the TieredVolumes decide, which must have been listed. */
  synchronized void join(Cluster cluster, BooleanSupplier poolsTried) throws IOException {
    HeadNote.deleteAllBut(handover, currentDevices(cluster));
    membership = new Membership(cluster, poolsTried);
    seats.keySet().forEach(queue::add);
    cluster.volumes().onChange(queue::add);
  }

  private Set<UUID> currentDevices(Cluster cluster) {
    Set<UUID> ids = new HashSet<>();
    seats.values().forEach(seat -> ids.add(seat.tenure().deviceId()));
    cluster.volumes().list().stream()
        .filter(this::isHeadHere)
        .forEach(resource -> ids.add(tenureOf(resource).deviceId()));
    return ids;
  }

  private Optional<Membership> membership() {
    return Optional.ofNullable(membership);
  }

  private Cluster cluster() throws VolumeUnavailableException {
    return membership()
        .orElseThrow(
            () ->
                new VolumeUnavailableException("node " + node + " has yet to reach the API server"))
        .cluster();
  }

  private void reconcile(String name) throws IOException {
    Optional<TieredVolume> resource = cluster().volumes().anywhere(name);
    Seat seat = seats.get(name);
    if (seat != null) {
      queue.addAfter(name, isSettled(seat) ? refresh : tick);
      if (isReplaced(seat, resource)) {
        end(seat, "volume " + name + " has been attached anew, here or elsewhere");
      } else if (!seat.isLeased() && !wasAskedFor(name) && !isWanted(seat, resource)) {
        end(seat, "volume " + name + " has been detached");
      }
    }
    resource.filter(this::isHeadHere).ifPresent(this::seatFor);
  }

  /** Whether only a change that the watch announces can end it. The end of a lease is not one. */
  private boolean isSettled(Seat seat) throws VolumeUnavailableException {
    return cluster()
        .volumes()
        .get(seat.tenure().name())
        .filter(now -> seat.belongsTo(now) && now.getStatus().epoch == seat.tenure().epoch())
        .filter(this::isHeadHere)
        .isPresent();
  }

  private static boolean isReplaced(Seat seat, Optional<TieredVolume> resource) {
    return resource.filter(now -> now.getStatus().epoch > seat.tenure().epoch()).isPresent();
  }

  /** A seat may be ahead of the watch, as staging reads the resource afresh. */
  private boolean isWanted(Seat seat, Optional<TieredVolume> resource) {
    return resource
        .filter(
            now ->
                seat.belongsTo(now)
                    && (now.getStatus().epoch < seat.tenure().epoch() || isHeadHere(now)))
        .isPresent();
  }

  private boolean wasAskedFor(String name) {
    askedNanos
        .values()
        .removeIf(nanos -> System.nanoTime() - nanos > TICK.multipliedBy(5).toNanos());
    return askedNanos.containsKey(name);
  }

  private boolean isHeadHere(TieredVolume resource) {
    return node.equals(resource.getStatus().head)
        && resource.getStatus().volumeId != null
        && resource.servable()
        && !(resource.isMarkedForDeletion() && resource.getSpec().attachTo == null);
  }

  private synchronized void end(Seat seat, String why) {
    seats.remove(seat.tenure().name(), seat);
    if (!closed) {
      seat.withdrawNote();
    }
    seat.end(why);
  }

  /** The seat of the resource's epoch, or of a later one that is known already. */
  private synchronized Seat seatFor(TieredVolume resource) {
    String name = resource.getMetadata().getName();
    TieredVolumeStatus status = resource.getStatus();
    Seat seat = seats.get(name);
    if (seat != null && seat.belongsTo(resource) && seat.tenure().epoch() >= status.epoch) {
      return seat;
    }
    if (seat != null) {
      end(seat, "volume " + name + " has been attached anew");
    }
    return seat(new HeadNote(handover, resource.getMetadata().getUid(), tenureOf(resource)));
  }

  private Tenure tenureOf(TieredVolume resource) {
    TieredVolumeStatus status = resource.getStatus();
    return new Tenure(
        node,
        resource.getMetadata().getName(),
        UUID.fromString(Objects.requireNonNull(status.volumeId)),
        resource.placedBytes(),
        status.epoch);
  }

  /** The seat that a predecessor had for this device, while the node has not joined. */
  private synchronized Optional<Seat> notedSeat(UUID deviceId) {
    return seatOf(deviceId)
        .or(
            () ->
                HeadNote.find(handover, deviceId)
                    .filter(note -> membership == null && !seats.containsKey(note.tenure().name()))
                    .map(this::seat));
  }

  private Optional<Seat> seatOf(UUID deviceId) {
    return seats.values().stream().filter(s -> s.tenure().deviceId().equals(deviceId)).findAny();
  }

  private synchronized Seat seat(HeadNote note) {
    String name = note.tenure().name();
    Seat fresh = new Seat(this::membership, engine, note, peers, tick, rounds);
    if (closed) {
      fresh.end("the agent is stopping");
    } else {
      seats.put(name, fresh);
      fresh.start();
      if (membership != null) {
        queue.addAfter(name, tick);
      }
    }
    return fresh;
  }

  /** The volume's head, if it is here and has opened. */
  Optional<Head> head(String name) {
    return Optional.ofNullable(seats.get(name)).flatMap(Seat::head);
  }

  Head requireHead(String name) throws VolumeUnavailableException {
    return Optional.ofNullable(seats.get(name)).orElseThrow(() -> notAttached(name)).requireHead();
  }

  /** The volumes that have a head here, open or not. */
  Set<String> names() {
    return Set.copyOf(seats.keySet());
  }

  List<Head> all() {
    return seats.values().stream().flatMap(seat -> seat.head().stream()).toList();
  }

  @Override
  public Optional<UsableVolume> open(String name) throws IOException {
    Optional<Head> serving = head(name).filter(head -> head.isLeased() && head.death().isEmpty());
    if (serving.isPresent()) {
      return Optional.of(serving.get());
    }
    Optional<TieredVolume> resource = cluster().api().volume(name);
    if (resource.isEmpty()) {
      return Optional.empty();
    }
    if (!isHeadHere(resource.get()) || !node.equals(resource.get().getSpec().attachTo)) {
      throw notAttached(name);
    }
    return Optional.of(seatFor(resource.get()).openForNewUser());
  }

  @Override
  public Optional<UsableVolume> find(String name) throws IOException {
    return seats.containsKey(name) || cluster().volumes().anywhere(name).isPresent()
        ? Optional.of(requireHead(name))
        : Optional.empty();
  }

  private VolumeUnavailableException notAttached(String name) {
    return new VolumeUnavailableException(
        "volume %s is not attached to node %s; check that the attacher sidecar runs and that the CSIDriver has attachRequired: true"
            .formatted(name, node));
  }

  @Override
  public Optional<UsableVolume> resume(UUID deviceId) {
    Optional<Seat> found;
    if (membership == null) {
      found = notedSeat(deviceId);
      found.ifPresent(seat -> askedNanos.put(seat.tenure().name(), System.nanoTime()));
    } else {
      Optional<TieredVolume> resource = resumable(deviceId);
      resource.ifPresent(r -> askedNanos.put(r.getMetadata().getName(), System.nanoTime()));
      found = resource.map(this::seatFor);
    }
    return found
        .filter(seat -> isOf(seat, deviceId))
        .flatMap(Seat::head)
        .filter(head -> head.death().isEmpty())
        .map(UsableVolume.class::cast);
  }

  @Override
  public boolean isOver(UUID deviceId) {
    if (membership == null) {
      return seatOf(deviceId).filter(Seat::hasLostWrites).isPresent();
    }
    Optional<TieredVolume> resource = resumable(deviceId);
    return resource.isEmpty()
        || resource
            .map(found -> seats.get(found.getMetadata().getName()))
            .filter(Seat::hasLostWrites)
            .isPresent();
  }

  private static boolean isOf(Seat seat, UUID deviceId) {
    return seat.tenure().deviceId().equals(deviceId) || seat.tenure().volumeId().equals(deviceId);
  }

  /** The device's volume, unless it has had another head since. */
  private Optional<TieredVolume> resumable(UUID deviceId) {
    for (TieredVolume resource : membership().orElseThrow().cluster().volumes().everywhere()) {
      TieredVolumeStatus status = resource.getStatus();
      OptionalLong epoch =
          status.volumeId == null
              ? OptionalLong.empty()
              : Tenure.epochOf(deviceId, UUID.fromString(status.volumeId));
      // Releases whose volumes lay on one node named a device by the volume's id alone.
      boolean ofOneNode =
          epoch.equals(OptionalLong.of(0)) && status.layoutVersion == 0 && isHeadHere(resource);
      if (ofOneNode || epoch.equals(OptionalLong.of(status.epoch))) {
        return Optional.of(resource);
      }
    }
    return Optional.empty();
  }

  @Override
  public Set<UUID> inDoubt() {
    Set<UUID> ids = new HashSet<>();
    for (Seat seat : seats.values()) {
      if (seat.hasLostWrites() || seat.head().filter(this::restsOnFailedPool).isPresent()) {
        ids.add(seat.tenure().deviceId());
        ids.add(seat.tenure().volumeId());
      }
    }
    return ids;
  }

  private boolean restsOnFailedPool(Head head) {
    return engine.pools().stream().anyMatch(pool -> pool.failure().isPresent())
        && engine.volumes().stream()
            .anyMatch(copy -> copy.name().equals(head.name()) && copy.fault().isPresent())
        && head.layout().segments().stream().anyMatch(s -> s.inSync().equals(List.of(node)));
  }

  @Override
  public void close() {
    queue.close();
    List<Seat> last;
    synchronized (this) {
      closed = true;
      last = List.copyOf(seats.values());
      last.forEach(seat -> end(seat, "the agent is stopping"));
    }
    last.forEach(Seat::awaitEnd);
    rounds.close();
  }
}
