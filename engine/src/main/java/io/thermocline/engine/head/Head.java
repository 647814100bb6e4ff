package io.thermocline.engine.head;

import io.thermocline.engine.copy.Numbers;
import io.thermocline.engine.copy.Op;
import io.thermocline.engine.copy.Request;
import io.thermocline.engine.layout.Layout;
import io.thermocline.engine.layout.Range;
import io.thermocline.engine.layout.Segment;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.stats.LatencyHistogram;
import io.thermocline.engine.volume.Lease;
import io.thermocline.engine.volume.UsableVolume;
import io.thermocline.placement.tiering.Pick;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A volume as its one writer has it.
 *
 * <p>While nothing fails, a request needs only the replicas. When one does, the request that has
 * met the failure deals with it, on its own thread. The head has no thread: its owner calls {@link
 * #tick} for what no request waits for.
 */
public final class Head implements UsableVolume, AutoCloseable {
  private final Tenure tenure;
  private final Patience patience;
  private final Members members;
  private final Connecting connecting;
  private final Periods periods = new Periods();
  private final Recovery recovery;
  private final Replicas replicas;
  private final Requests requests;
  private final Rearranging rearranging;
  private final Growth growth;
  private final Throttle throttle = new Throttle();
  private final Forking forking;
  private final Set<Object> leases = ConcurrentHashMap.newKeySet();

  private long lastCheckpointNanos = System.nanoTime();

  private Head(Tenure tenure, Layout layout, Authority authority, Peers peers, Patience patience) {
    this.tenure = tenure;
    this.patience = patience;
    members = new Members(tenure, layout, authority);
    connecting = new Connecting(members, peers);
    recovery = new Recovery(members, connecting, periods, patience);
    replicas = new Replicas(members, connecting, recovery, periods);
    requests = new Requests(members, replicas);
    rearranging = new Rearranging(members, connecting, recovery, periods, replicas);
    forking = new Forking(members, connecting, recovery, periods, replicas);
    growth = new Growth(members, recovery, replicas.locks());
  }

  /**
   * Takes the volume over, without the replicas that cannot be reached.
   *
   * @param layout as the authority has it now
   * @param inUse whether users of an earlier process live on, who rely on every acknowledged write
   * @throws VolumeUnavailableException if a segment has no replica in sync that answers
   * @throws LostWritesException if it is in use, and such writes may be gone
   */
  public static Head open(
      Tenure tenure,
      Layout layout,
      Authority authority,
      Peers peers,
      Patience patience,
      boolean inUse)
      throws IOException {
    return takeOver(new Head(tenure, layout, authority, peers, patience), inUse, true);
  }

  /**
   * Carries on for a dead head of the same tenure, whose users live on. It needs the authority only
   * if a replica in sync is away or has lost its cache. Call {@link #confirm} once that answers.
   *
   * @param layout one whose replicas in sync have every acknowledged write, and include all that
   *     the authority has in sync or may get by a commit of the dead head
   */
  public static Head resume(
      Tenure tenure, Layout layout, Authority authority, Peers peers, Patience patience)
      throws IOException {
    Head head = new Head(tenure, layout, authority, peers, patience);
    head.members.doubt();
    return takeOver(head, true, false);
  }

  /** Commits the layout, unless the authority is known to have it. */
  public void confirm() throws IOException {
    members.change(layout -> layout);
  }

  private static Head takeOver(Head head, boolean inUse, boolean confirm) throws IOException {
    Tenure tenure = head.tenure;
    if (!head.layout().whole().equals(Range.ofBytes(0, head.sizeBytes()))) {
      throw new IOException("the segments of " + tenure.name() + " do not add up to its size");
    }
    try {
      new Takeover(head.members, head.connecting, head.recovery, head.periods, head.replicas)
          .run(inUse, confirm);
      return head;
    } catch (IOException | RuntimeException e) {
      head.members.links().forEach(Link::close);
      throw e;
    }
  }

  public Tenure tenure() {
    return tenure;
  }

  public Layout layout() {
    return members.layout();
  }

  @Override
  public void read(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    checkRange(offsetBytes, lengthBytes);
    throttle.awaitTurn(lengthBytes);
    requests.read(offsetBytes, buffer, bufferOffset, lengthBytes);
  }

  @Override
  public void write(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    checkRange(offsetBytes, lengthBytes);
    throttle.awaitTurn(lengthBytes);
    requests.write(offsetBytes, buffer, bufferOffset, lengthBytes);
  }

  @Override
  public void flush() throws IOException {
    replicas.flush();
  }

  @Override
  public void zero(long offsetBytes, long lengthBytes) throws IOException {
    checkRange(offsetBytes, lengthBytes);
    requests.zero(offsetBytes, lengthBytes);
  }

  @Override
  public Run runAt(long offsetBytes, long limitBytes) throws IOException {
    long limit = Math.max(SECTOR_BYTES, Math.min(limitBytes, sizeBytes() - offsetBytes));
    checkRange(offsetBytes, limit);
    return requests.runAt(offsetBytes, limit);
  }

  /** Of the segments that have a replica within reach. It does not wait for others. */
  @Override
  public long usedBytes() throws IOException {
    long extents = 0;
    Members.View view = members.view();
    for (Segment segment : view.layout().segments()) {
      Link link = Replicas.fastest(view.inSync(segment.range().first()), List.of());
      if (link != null && link.connected()) {
        extents += Numbers.decode(link.call(Request.of(Op.SUMMARY, segment.range()))).first();
      }
    }
    return extents * Pool.SLOT_BYTES;
  }

  /**
   * Carries out an order. Interrupting the thread stops it. Whatever the outcome, what it has done
   * is kept, and the same order can be given again.
   */
  public void transfer(Order order, Progress progress) throws IOException {
    rearranging.transfer(order, progress, requests::count);
  }

  /** From now on, for reads and writes. Flushes, trims and the head's own copying are free. */
  public void limitTo(Limits limits) {
    throttle.set(limits);
  }

  @Override
  public void releaseThrottled() {
    throttle.release();
  }

  /** It needs the authority, and none of the replicas. */
  @Override
  public void grow(long sizeBytes) throws IOException {
    growth.growTo(sizeBytes);
  }

  /**
   * Makes a new volume with this one's present data, which the two share until either changes it.
   * Writes wait for a moment. Returns its layout, which has the replicas in sync that answer.
   */
  public Layout fork(Fork fork) throws IOException {
    return forking.fork(fork);
  }

  /** A range in which a move between these nodes has so many bytes to move, or all that it has. */
  public Range pick(String from, String to, long bytes, Pick pick) throws IOException {
    return Picking.range(members, from, to, bytes, pick);
  }

  /**
   * Reconnects, makes suspect extents equal, ends a write period, and repairs bad chunks. For one
   * thread, every second.
   */
  public void tick() throws IOException {
    members.checkAlive();
    for (Link link : members.view().allInSync()) {
      link.noteIfConnected();
      connecting.tryConnect(link);
    }
    // A head that only reads its own replica learns here that it has been replaced.
    recovery.checkNotFenced(
        Link.callAll(
            members.view().allInSync().stream().filter(Link::local).toList(), Request.of(Op.PING)));
    replicas.equalise(layout().whole());
    if (replicas.changedSinceCheckpoint()
        && System.nanoTime() - lastCheckpointNanos >= patience.period().toNanos()) {
      lastCheckpointNanos = System.nanoTime();
      replicas.checkpoint();
    }
    if (replicas.mending().pass()) {
      flush();
    }
  }

  /** Lets the chunks that are damaged on every replica in sync be read as they are. */
  public Acceptance acceptDamage() throws IOException {
    Acceptance acceptance = replicas.mending().acceptLoss();
    flush();
    return acceptance;
  }

  /** Does nothing during a transfer. */
  public void tidy(Tidying tidying) throws IOException {
    rearranging.tidy(tidying);
  }

  @Override
  public String name() {
    return tenure.name();
  }

  @Override
  public UUID id() {
    return tenure.volumeId();
  }

  @Override
  public UUID deviceId() {
    return tenure.deviceId();
  }

  @Override
  public long sizeBytes() {
    return growth.usableBytes();
  }

  @Override
  public LatencyHistogram reads() {
    return requests.reads();
  }

  @Override
  public LatencyHistogram writes() {
    return requests.writes();
  }

  @Override
  public Lease lease() {
    Object token = new Object();
    leases.add(token);
    return () -> leases.remove(token);
  }

  public boolean isLeased() {
    return !leases.isEmpty();
  }

  @Override
  public Optional<String> property(String key) {
    return Optional.ofNullable(layout().facts().get(key));
  }

  @Override
  public void setProperty(String key, String value) throws IOException {
    members.change(layout -> layout.withFact(key, value));
  }

  /** The listener must not wait, and may be called more than once. */
  public void onDeath(Runnable listener) {
    members.onDeath(listener);
  }

  /** Why every request fails, if it does. That is final. */
  public Optional<IOException> death() {
    return members.death();
  }

  @Override
  public Optional<String> fault() {
    return death()
        .map(cause -> String.valueOf(cause.getMessage()))
        .or(
            () ->
                members.view().bySegment().stream()
                    .filter(links -> links.stream().noneMatch(Link::connected))
                    .map(
                        links ->
                            "A part of the volume is out of reach: " + links.getFirst().whyAway())
                    .findFirst())
        .or(
            () ->
                members.view().allInSync().stream()
                    .filter(Link::failing)
                    .map(link -> "A pool on " + link + " holds data of this volume and has failed")
                    .findFirst());
  }

  @Override
  public boolean isOutOfSpace() {
    return members.view().allInSync().stream()
        .flatMap(link -> link.session().stream())
        .anyMatch(session -> session.status().freeBytes() == 0);
  }

  /** Ends the head at once: requests under way fail, as do all later ones. */
  public void abandon(String why) {
    members.die(new IOException(why));
    throttle.set(Limits.NONE);
  }

  /**
   * Ends the head, once its users have gone. If every replica is at hand they record that they are
   * equal, which spares the next head the comparison.
   */
  @Override
  public void close() {
    String why = "the head of " + name() + " has been closed";
    try {
      if (!isLeased()) {
        rearranging.finishIfIdle(() -> abandon(why));
      }
    } finally {
      abandon(why);
    }
  }
}
