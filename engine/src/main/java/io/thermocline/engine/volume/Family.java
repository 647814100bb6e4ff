package io.thermocline.engine.volume;

import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Volumes that may share extents: one volume, or one with its forks and theirs.
 *
 * <p>Nothing on the disks counts an extent's users. They are counted when the family opens, so it
 * opens whole, and all of it joins a pool before any of it puts an extent there. A member whose
 * creation or deletion has failed half-way stays in, and keeps its extents as they are.
 *
 * <p>A shared extent is <em>charged</em> to one of its users, a live volume before a snapshot. That
 * one counts its space, and has it moved and scrubbed.
 */
final class Family {
  private static final Logger LOG = LoggerFactory.getLogger(Family.class);

  private final Set<Extent> flawed = ConcurrentHashMap.newKeySet();
  private final AtomicLong frees = new AtomicLong();

  /** Replaced under the monitor of {@link Volumes}. */
  private volatile List<VolumeSpace> members = List.of();

  List<VolumeSpace> members() {
    return members;
  }

  /** The extents that have bad chunks. */
  Set<Extent> flawed() {
    return flawed;
  }

  /** Rises when records have been freed that a member's mask may have been hiding. */
  long frees() {
    return frees.get();
  }

  void add(VolumeSpace member) {
    members = Stream.concat(members.stream(), Stream.of(member)).toList();
  }

  /** Adds a fork, which uses each extent of its source. No change to that may be under way. */
  void addFork(VolumeSpace fork, VolumeSpace source) {
    source.holdings().keySet().forEach(fork::addHolding);
    add(fork);
    source.extents().stream()
        .forEach(
            extent -> {
              extent.hold();
              try {
                extent.countUsers(1);
                fork.extents().put(extent);
                recharge(extent);
              } finally {
                extent.release();
              }
            });
  }

  /** Takes out a member whose tombstone is durable, and frees what only it has used. */
  void remove(VolumeSpace member) {
    member.markDeleted();
    // Before it is off the list, where others look for the records that they have to hide.
    release(member.allExtents().toList(), _ -> true);
    members = members.stream().filter(other -> !other.equals(member)).toList();
    noteFrees();
  }

  void noteFrees() {
    frees.incrementAndGet();
  }

  boolean allHold(Pool pool) {
    return members.stream().allMatch(member -> member.holdings().containsKey(pool));
  }

  long usedBytes(Pool pool) {
    long bytes = 0;
    List<VolumeSpace> now = members;
    for (int i = 0; i < now.size(); i++) {
      bytes += now.get(i).chargedBytes(pool);
    }
    return bytes;
  }

  /** Whether a start could find a record for this volume at an index, other than {@code known}. */
  boolean hasOtherRecord(VolumeSpace volume, int index, @Nullable Extent known) {
    // A pool that has failed may hold records that were meant to be freed.
    if (volume.holdings().keySet().stream().anyMatch(pool -> pool.failure().isPresent())) {
      return true;
    }
    Lineage lineage = volume.entry().lineage();
    return anyMember(
        member ->
            member.uses(index, found -> !found.equals(known) && lineage.contains(found.layer())));
  }

  /** Whether another member looks for extents in this layer. */
  boolean isInherited(VolumeSpace volume, long layer) {
    return anyMember(member -> !member.equals(volume) && member.entry().lineage().contains(layer));
  }

  @SuppressWarnings("ReferenceEquality") // Each change of the members makes another list.
  private boolean anyMember(Predicate<VolumeSpace> test) {
    for (List<VolumeSpace> asked = null; asked != members; ) {
      asked = members;
      if (asked.stream().anyMatch(test)) {
        return true;
      }
    }
    return false;
  }

  /** Under a hold, after the extent's users have changed. */
  void recharge(Extent extent) {
    VolumeSpace best = extent.holding().space();
    int bestClaim = claim(best, extent);
    for (VolumeSpace member : members) {
      if (bestClaim == 2) {
        break;
      }
      int claim = claim(member, extent);
      if (claim > bestClaim) {
        best = member;
        bestClaim = claim;
      }
    }
    extent.chargeTo(best);
  }

  /** None once it is deleted: a change is flushed by the volume that is charged for its extent. */
  static int claim(VolumeSpace member, Extent extent) {
    if (member.isDeleted() || !member.has(extent)) {
      return 0;
    }
    return member.entry().isSnapshot() ? 1 : 2;
  }

  /**
   * Takes one user off each extent that is {@code ready}, and frees those with none left, durably
   * unless their pool fails. Returns the ready ones.
   */
  List<Extent> release(Collection<Extent> extents, Predicate<Extent> ready) {
    List<Extent> released = new ArrayList<>();
    Map<Pool, List<Integer>> unused = new LinkedHashMap<>();
    for (Extent extent : extents) {
      // Under a hold, or the last other user could write in place while it is making its own copy.
      extent.hold();
      try {
        if (ready.test(extent)) {
          released.add(extent);
          if (extent.countUsers(-1) == 0) {
            unused.computeIfAbsent(extent.pool(), _ -> new ArrayList<>()).add(extent.discard());
          } else {
            recharge(extent);
          }
        }
      } finally {
        extent.release();
      }
    }
    unused.forEach(Family::free);
    return released;
  }

  private static void free(Pool pool, List<Integer> slots) {
    try {
      pool.slots().free(slots);
      pool.slots().flush();
    } catch (IOException e) {
      LOG.warn("Pool {} keeps unused extents until the next start: {}", pool, e.getMessage());
    }
  }
}
