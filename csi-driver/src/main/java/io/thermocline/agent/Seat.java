package io.thermocline.agent;

import io.fabric8.kubernetes.client.KubernetesClientException;
import io.thermocline.crds.StoragePool;
import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.TieredVolumeSpec;
import io.thermocline.engine.Engine;
import io.thermocline.engine.block.ErrorLog;
import io.thermocline.engine.copy.FencedException;
import io.thermocline.engine.head.Authority;
import io.thermocline.engine.head.Head;
import io.thermocline.engine.head.Limits;
import io.thermocline.engine.head.LostWritesException;
import io.thermocline.engine.head.Patience;
import io.thermocline.engine.head.Peers;
import io.thermocline.engine.head.Tenure;
import io.thermocline.engine.head.Tidying;
import io.thermocline.engine.layout.Layout;
import io.thermocline.engine.volume.Volume;
import io.thermocline.engine.volume.VolumeUnavailableException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * This node as one volume's head for one epoch. It has a thread while it opens the head and while
 * it closes it. In between, it looks after the head in rounds that all seats share.
 */
final class Seat {
  private static final Logger log = LoggerFactory.getLogger(Seat.class);
  private static final Duration STOP_TIMEOUT = Duration.ofSeconds(15);

  private final Supplier<Optional<Membership>> membership;
  private final Engine engine;
  private final HeadNote note;
  private final Tenure tenure;

  /** Whether the note is a predecessor's, whose device has asked for this head. */
  private final boolean inherited;

  private final Peers peers;
  private final Duration tick;
  private final ErrorLog errors;
  private final Rounds rounds;
  private final Runnable chore = this::step;
  private final Thread opener;
  private final Thread closer;
  private final AtomicBoolean closerStarted = new AtomicBoolean();
  private final Object stepping = new Object();
  private final Object opening = new Object();
  private volatile @Nullable Head head;
  private volatile IOException whyClosed = new IOException("its replicas have yet to answer");
  private volatile boolean ending;

  /** Whether the head has opened by the note, and the API server may have another layout. */
  private volatile boolean unconfirmed;

  Seat(
      Supplier<Optional<Membership>> membership,
      Engine engine,
      HeadNote note,
      Peers peers,
      Duration tick,
      Rounds rounds) {
    this.membership = membership;
    this.engine = engine;
    this.note = note;
    this.peers = peers;
    this.tick = tick;
    this.rounds = rounds;
    tenure = note.tenure();
    inherited = note.layout().isPresent();
    errors = new ErrorLog("the head of " + tenure.name());
    Thread.Builder threads = Thread.ofPlatform().name("head-" + tenure.name()).daemon();
    opener = threads.unstarted(this::stepUntilOpen);
    closer = threads.unstarted(this::closeHead);
  }

  void start() {
    opener.start();
  }

  boolean belongsTo(TieredVolume other) {
    return note.uid().equals(other.getMetadata().getUid());
  }

  Tenure tenure() {
    return tenure;
  }

  /** The head once it has opened, also after it has died. */
  Optional<Head> head() {
    return Optional.ofNullable(head);
  }

  /** The head, or why there is none. */
  Head requireHead() throws VolumeUnavailableException {
    return head().orElseThrow(() -> unavailable(whyClosed));
  }

  boolean isLeased() {
    return head().filter(Head::isLeased).isPresent();
  }

  /** Whether users from before may be missing writes. New ones can still have a head. */
  boolean hasLostWrites() {
    return head()
        .map(Head::death)
        .orElse(Optional.of(whyClosed))
        .filter(LostWritesException.class::isInstance)
        .isPresent();
  }

  /** A live head for a user who expects only what was flushed. */
  Head openForNewUser() throws VolumeUnavailableException {
    synchronized (opening) {
      try {
        return head().filter(open -> open.death().isEmpty()).isPresent()
            ? requireHead()
            : open(false);
      } catch (IOException e) {
        throw unavailable(e);
      }
    }
  }

  private VolumeUnavailableException unavailable(IOException cause) {
    return new VolumeUnavailableException(
        "volume %s cannot be served on %s: %s"
            .formatted(tenure.name(), tenure.node(), cause.getMessage()));
  }

  private Head open(boolean mayBeInUse) throws IOException {
    try {
      if (ending) {
        throw new IOException("it is being detached");
      }
      Head opened = mayBeInUse ? openForEarlierUsers() : openAsStored(fresh(), false);
      opened.onDeath(engine::noteFault);
      head = opened;
      if (ending) {
        opened.close();
      }
      return opened;
    } catch (IOException e) {
      whyClosed = e;
      throw e;
    }
  }

  /** As the API server has it, and as the note has it while that cannot be asked. */
  private Head openForEarlierUsers() throws IOException {
    TieredVolume now;
    try {
      now = fresh();
    } catch (FencedException e) {
      throw e;
    } catch (IOException unanswered) {
      IOException why = whyClosed instanceof FencedException ? whyClosed : unanswered;
      return resume(note.layout().filter(_ -> inherited).orElseThrow(() -> why));
    }
    return openAsStored(now, now.getStatus().head == null || now.getSpec().attachTo != null);
  }

  private Head openAsStored(TieredVolume now, boolean inUse) throws IOException {
    // The seat may have been made from a growth that was taken back since.
    Tenure sized = tenure.withSize(now.placedBytes());
    Head opened =
        Head.open(
            sized, layoutOf(now), note.around(committer(sized)), peers, Patience.DEFAULT, inUse);
    opened.limitTo(limitsOf(now.getSpec()));
    try {
      note.resize(sized.sizeBytes());
      // Not earlier: only the opening rules out a predecessor's commit that is still on its way.
      note.set(opened.layout());
    } catch (IOException e) {
      opened.abandon(String.valueOf(e.getMessage()));
      throw e;
    }
    unconfirmed = false;
    return opened;
  }

  /**
   * A later head has fenced a replica of each segment, and this one needs them all. So it opens
   * only if there has been none, and one that comes later fences it like any other.
   */
  private Head resume(Layout noted) throws IOException {
    try {
      Tenure sized = note.tenure();
      Head opened =
          Head.resume(sized, noted, note.around(committer(sized)), peers, Patience.DEFAULT);
      unconfirmed = true;
      return opened;
    } catch (FencedException e) {
      note.withdraw();
      throw e;
    }
  }

  private Authority committer(Tenure sized) {
    return layout ->
        new StatusAuthority(
                cluster().api(),
                identity(),
                sized.epoch(),
                sized.sizeBytes(),
                StatusAuthority.LIMIT)
            .commit(layout);
  }

  private static Limits limitsOf(TieredVolumeSpec spec) {
    return new Limits(
        Objects.requireNonNullElse(spec.maxIops, 0L),
        Objects.requireNonNullElse(spec.maxBytesPerSecond, 0L));
  }

  /** As much of the TieredVolume as it takes to read it. */
  private TieredVolume identity() {
    TieredVolume resource = new TieredVolume();
    resource.getMetadata().setName(tenure.name());
    resource.getMetadata().setUid(note.uid());
    return resource;
  }

  private Cluster cluster() throws IOException {
    return membership
        .get()
        .orElseThrow(() -> new IOException("the node has yet to reach the API server"))
        .cluster();
  }

  private boolean poolsTried() {
    return membership.get().filter(joined -> joined.poolsTried().getAsBoolean()).isPresent();
  }

  /** Right after an upgrade, the facts of a volume that lay on one node are only on its disks. */
  private Layout layoutOf(TieredVolume now) throws IOException {
    Layout layout = Layouts.of(now);
    for (Volume copy : engine.volumes()) {
      if (layout.version() == 0 && copy.id().equals(tenure.volumeId())) {
        for (Map.Entry<String, String> fact : VolumeIdentity.factsOn(copy).entrySet()) {
          layout = layout.withFact(fact.getKey(), fact.getValue());
        }
      }
    }
    return layout;
  }

  private TieredVolume fresh() throws IOException {
    Cluster cluster = cluster();
    if (!poolsTried()) {
      throw new IOException("the node is still opening its pools");
    }
    try {
      return cluster
          .api()
          .fresh(identity())
          .filter(now -> now.getStatus().epoch == tenure.epoch())
          .orElseThrow(() -> new FencedException("it has another head by now"));
    } catch (KubernetesClientException e) {
      throw new IOException("the API server does not say where it is: " + e.getMessage(), e);
    }
  }

  private void stepUntilOpen() {
    step();
    while (!ending && head == null) {
      LockSupport.parkNanos((poolsTried() ? tick : tick.dividedBy(10)).toNanos());
      step();
    }
    rounds.add(chore);
  }

  private void step() {
    synchronized (stepping) {
      try {
        if (!ending) {
          lookAfter();
        }
      } catch (IOException | RuntimeException e) {
        if (!ending && (poolsTried() || inherited)) {
          errors.record("upkeep", e);
        }
      }
    }
  }

  private void closeHead() {
    try {
      opener.join();
    } catch (InterruptedException _) {
      Thread.currentThread().interrupt();
    }
    rounds.remove(chore);
    synchronized (stepping) {
      head().ifPresent(Head::close);
      errors.logTotals();
    }
  }

  private void lookAfter() throws IOException {
    synchronized (opening) {
      if (head == null && !hasLostWrites()) {
        open(true);
      }
    }
    Head open = head;
    if (open != null && open.death().isEmpty()) {
      open.tick();
      Optional<Membership> joined = membership.get();
      if (joined.isPresent()) {
        keepUp(joined.get().cluster(), open);
      }
    }
  }

  private void keepUp(Cluster cluster, Head open) throws IOException {
    if (unconfirmed) {
      open.confirm();
      unconfirmed = false;
    }
    Optional<TieredVolume> seen = cluster.volumes().anywhere(tenure.name());
    Optional<TieredVolumeSpec> spec = seen.filter(this::belongsTo).map(TieredVolume::getSpec);
    spec.map(Seat::limitsOf).ifPresent(open::limitTo);
    if (seen.isPresent()) {
      open.tidy(tidying(cluster, seen.get(), open));
    }
    if (spec.isPresent()) {
      open.grow(spec.get().sizeBytes);
    }
  }

  private Tidying tidying(Cluster cluster, TieredVolume seen, Head open) {
    Set<String> destinations =
        cluster.jobs().list().stream()
            .filter(
                job -> job.getSpec().volume.equals(tenure.name()) && job.getSpec().betweenNodes())
            .filter(job -> !job.getStatus().phase.finished() && !job.isMarkedForDeletion())
            .map(job -> job.getSpec().to.node())
            .collect(Collectors.toSet());
    Set<String> unwanted =
        open.layout().copies().keySet().stream()
            .filter(node -> isGoneOrEvicting(cluster, node))
            .collect(Collectors.toSet());
    return new Tidying(seen.getSpec().replicas, destinations, unwanted);
  }

  private static boolean isGoneOrEvicting(Cluster cluster, String node) {
    List<StoragePool> pools =
        cluster.pools().everywhere().stream().filter(p -> p.getSpec().node.equals(node)).toList();
    return cluster.nodes().get(node).map(known -> known.isEvicting(pools)).orElse(true);
  }

  /** For a seat that no successor will take. */
  void withdrawNote() {
    try {
      note.withdraw();
    } catch (IOException e) {
      errors.record("deleting its note", e);
    }
  }

  /** Starts to close the head. A device that it still has fails from now on. */
  void end(String why) {
    ending = true;
    note.close();
    head().filter(Head::isLeased).ifPresent(open -> open.abandon(why));
    LockSupport.unpark(opener);
    if (closerStarted.compareAndSet(false, true)) {
      try {
        closer.start();
      } catch (OutOfMemoryError e) {
        closerStarted.set(false);
        throw e;
      }
    }
  }

  /** After {@link #end}. A head that is still waiting for a peer by then is cut short. */
  void awaitEnd() {
    try {
      if (!closer.join(STOP_TIMEOUT)) {
        log.warn(
            "The head of {} has not closed after {} s", tenure.name(), STOP_TIMEOUT.toSeconds());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    head().ifPresent(open -> open.abandon("the head has been closed"));
  }
}
