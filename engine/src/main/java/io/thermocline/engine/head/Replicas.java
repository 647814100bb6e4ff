package io.thermocline.engine.head;

import io.thermocline.engine.block.DamagedException;
import io.thermocline.engine.copy.Op;
import io.thermocline.engine.copy.Request;
import io.thermocline.engine.layout.Range;
import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sends requests to the replicas that are in sync.
 *
 * <p>An extent is <em>suspect</em> while they may differ in it: a write there has failed, or may
 * have been under way when the last head died. Any of them has all that was acknowledged, so any
 * may be the truth, but readers must not see two. They are made equal before the extent is read.
 */
final class Replicas {
  private final Members members;
  private final Recovery recovery;
  private final Periods periods;
  private final Mending mending;
  private final RangeLocks locks = new RangeLocks();
  private final NavigableSet<Integer> suspects = new ConcurrentSkipListSet<>();
  private final Object checkpointing = new Object();
  private volatile @Nullable Join join;
  private volatile boolean changedSinceCheckpoint;

  Replicas(Members members, Connecting connecting, Recovery recovery, Periods periods) {
    this.members = members;
    this.recovery = recovery;
    this.periods = periods;
    mending = new Mending(members, connecting, recovery, periods, locks);
  }

  Mending mending() {
    return mending;
  }

  RangeLocks locks() {
    return locks;
  }

  NavigableSet<Integer> suspects() {
    return suspects;
  }

  /** Changes that begin from now on go to the join's target as well. */
  void mirrorTo(@Nullable Join next) {
    join = next;
  }

  /** A pod's read within one extent. While all is well, it allocates nothing. */
  void read(long offsetBytes, int length, MemorySegment buffer, long at) throws IOException {
    int extent = (int) (offsetBytes / Pool.SLOT_BYTES);
    if (!suspects.isEmpty()) {
      equalise(Range.of(extent));
    }
    long began = System.nanoTime();
    members.checkAlive();
    Members.View view = members.view();
    List<LinkFailure> failures = List.of();
    try {
      Objects.requireNonNull(fastest(view.inSync(extent), failures))
          .read(offsetBytes, length, buffer, at);
      if (isCurrent(view)) {
        return;
      }
    } catch (LinkFailure failure) {
      failures = List.of(failure);
      recovery.checkNotFenced(failures);
    }
    ask(extent, Request.of(Op.READ, offsetBytes, buffer.asSlice(at, length), 0), failures, began);
  }

  /** After a change of layout, a replica may have been discarding what it read. */
  private boolean isCurrent(Members.View view) {
    return members.layout().version() == view.layout().version();
  }

  /** Asks the fastest replica of an extent, and others if that fails. */
  byte[] ask(int extent, Request request) throws IOException {
    return ask(extent, request, List.of(), System.nanoTime());
  }

  private byte[] ask(int extent, Request request, List<LinkFailure> earlier, long began)
      throws IOException {
    List<LinkFailure> failures = new ArrayList<>(earlier);
    while (true) {
      members.checkAlive();
      Members.View view = members.view();
      Link fastest = fastest(view.inSync(extent), failures);
      if (fastest == null) {
        recovery.beforeRereading(failures, began);
        failures.clear();
        continue;
      }
      try {
        byte[] answer = fastest.call(request);
        if (isCurrent(view)) {
          return answer;
        }
      } catch (LinkFailure failure) {
        failures.add(failure);
        recovery.checkNotFenced(failures);
      }
    }
  }

  static @Nullable Link fastest(List<Link> links, List<LinkFailure> except) {
    Link best = null;
    for (int i = 0; i < links.size(); i++) {
      Link link = links.get(i);
      if (!hasFailed(link, except) && (best == null || link.readNanos() < best.readNanos())) {
        best = link;
      }
    }
    return best;
  }

  private static boolean hasFailed(Link link, List<LinkFailure> failures) {
    return !failures.isEmpty() && failures.stream().anyMatch(one -> one.link().equals(link));
  }

  /** Writes or zeroes within one extent, on every replica that stays in sync. */
  void change(Op op, long offsetBytes, int length, MemorySegment buffer, long at)
      throws IOException {
    try {
      changeOnce(op, offsetBytes, length, buffer, at);
    } catch (DamagedException _) {
      // The failure has made the extent suspect, and making it equal repairs it.
      equalise(Range.ofBytes(offsetBytes, length));
      changeOnce(op, offsetBytes, length, buffer, at);
    }
  }

  private void changeOnce(Op op, long offsetBytes, int length, MemorySegment buffer, long at)
      throws IOException {
    int extent = (int) (offsetBytes / Pool.SLOT_BYTES);
    try (var _ = locks.hold(offsetBytes, length)) {
      // A sole copy has nothing to be compared with, and a second starts as stale throughout.
      boolean alone = members.layout().copies().size() == 1;
      long period = alone ? 0 : periods.current();
      if (!alone) {
        changedSinceCheckpoint = true;
      }
      boolean succeeded = false;
      try {
        changeAll(op, offsetBytes, length, period, buffer, at);
        succeeded = true;
      } finally {
        if (!succeeded) {
          suspects.add(extent);
          Join latest = join;
          if (latest != null && latest.wants(extent)) {
            latest.fail(new IOException("a write to the volume has failed during the copy"));
          }
        }
      }
    }
  }

  @SuppressWarnings("ReferenceEquality") // Each change of the layout makes another view.
  private void changeAll(
      Op op, long offsetBytes, int length, long period, MemorySegment buffer, long at)
      throws IOException {
    int extent = (int) (offsetBytes / Pool.SLOT_BYTES);
    long began = System.nanoTime();
    Join joining = join;
    List<Link> done = List.of();
    for (Join mirror = joining != null && joining.wants(extent) ? joining : null; ; mirror = null) {
      members.checkAlive();
      Members.View view = members.view();
      List<Link> wanted = without(view.inSync(extent), done);
      if (wanted.isEmpty()) {
        return;
      }
      Link extra = mirror == null || wanted.contains(mirror.target()) ? null : mirror.target();
      if (extra != null) {
        wanted = Stream.concat(wanted.stream(), Stream.of(extra)).toList();
      }
      List<LinkFailure> all = Link.changeAll(wanted, op, offsetBytes, length, period, buffer, at);
      if (all.isEmpty() && members.view() == view) {
        members.checkAlive();
        return;
      }
      done = withSuccesses(done, wanted, all);
      List<LinkFailure> failures = new ArrayList<>(0);
      for (LinkFailure failure : all) {
        if (mirror != null && failure.link().equals(mirror.target())) {
          mirror.fail(failure);
        }
        if (!failure.link().equals(extra)) {
          failures.add(failure);
        }
      }
      for (LinkFailure failure : failures) {
        if (failure.noSpace() || failure.damaged()) {
          // Neither makes a failed replica. Dropping it would trade a copy for space or a chunk.
          throw failure.reason();
        }
      }
      if (!failures.isEmpty()) {
        recovery.beforeRetry(failures, Range.of(extent), began);
      }
    }
  }

  @SuppressWarnings("ReferenceEquality") // Each change of the layout makes another view.
  void flush() throws IOException {
    long began = System.nanoTime();
    List<Link> done = List.of();
    while (true) {
      Members.View view = members.view();
      List<Link> wanted = without(view.allInSync(), done);
      if (!anyNeedsFlush(wanted)) {
        return;
      }
      members.checkAlive();
      List<LinkFailure> failures = Link.flushAll(wanted);
      if (failures.isEmpty() && members.view() == view) {
        return;
      }
      done = withSuccesses(done, wanted, failures);
      if (!failures.isEmpty()) {
        recovery.beforeRetry(failures, members.layout().whole(), began);
      }
    }
  }

  private static boolean anyNeedsFlush(List<Link> links) {
    for (int i = 0; i < links.size(); i++) {
      if (links.get(i).needsFlush()) {
        return true;
      }
    }
    return false;
  }

  private static List<Link> without(List<Link> links, List<Link> done) {
    return done.isEmpty() ? links : links.stream().filter(link -> !done.contains(link)).toList();
  }

  private static List<Link> withSuccesses(
      List<Link> done, List<Link> asked, List<LinkFailure> failures) {
    return Stream.concat(done.stream(), asked.stream().filter(link -> !hasFailed(link, failures)))
        .toList();
  }

  /** Makes the replicas of the range's suspect extents equal. */
  void equalise(Range range) throws IOException {
    for (Integer extent = suspects.ceiling(range.first());
        extent != null && extent < range.end();
        extent = suspects.higher(extent)) {
      try (var _ = locks.hold(Range.of(extent))) {
        if (suspects.contains(extent)) {
          equalise(extent);
          suspects.remove(extent);
        }
      }
    }
  }

  private void equalise(int extent) throws IOException {
    long began = System.nanoTime();
    Link source = members.view().inSync(extent).getFirst();
    for (int fullReplicas = 0; ; ) {
      members.checkAlive();
      List<Link> links = members.view().inSync(extent);
      source = links.contains(source) ? source : links.getFirst();
      try {
        makeLike(source, links, extent);
        return;
      } catch (LinkFailure failure) {
        if (failure.damaged()) {
          // Found between the digests and the copy. The next round repairs it.
          continue;
        }
        if (failure.noSpace() && ++fullReplicas < links.size()) {
          // Making the others like it needs no space, unless they share or have trimmed the extent.
          source = failure.link();
        } else {
          // Also if all are full: one has to fall behind, or the extent could not be read.
          recovery.beforeRetry(List.of(failure), Range.of(extent), began);
        }
      }
    }
  }

  private void makeLike(Link source, List<Link> links, int extent) throws IOException {
    List<Link> targets = links.stream().filter(link -> !link.equals(source)).toList();
    boolean sourceChanged = false;
    for (Link target : targets) {
      sourceChanged |= copying(source, target).reconcile(extent);
    }
    if (sourceChanged) {
      for (Link target : targets) {
        copying(source, target).wholeExtent(extent);
      }
    }
  }

  private Copying copying(Link source, Link target) {
    return new Copying(source, target, Copying.Standing.IN_SYNC, mending, members::sizeBytes);
  }

  boolean changedSinceCheckpoint() {
    return changedSinceCheckpoint;
  }

  /** Ends the write period. Returns whether it is settled, which suspects prevent. */
  boolean checkpoint() throws IOException {
    synchronized (checkpointing) {
      changedSinceCheckpoint = false;
      // 1. Writes that begin from here on are of the next period.
      periods.advance();
      // 2. Before step 3, or a write of the last period could reach a replica after its flush.
      locks.drain();
      if (!suspects.isEmpty()) {
        changedSinceCheckpoint = true;
        return false;
      }
      // 3. A replica that fails here is dropped as stale from the last period.
      flush();
      periods.settle();
      return true;
    }
  }
}
