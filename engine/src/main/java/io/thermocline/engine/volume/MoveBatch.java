package io.thermocline.engine.volume;

import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.pool.SlotRecord;
import io.thermocline.engine.pool.Slots;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.PrimitiveIterator;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Moves some of a volume's extents to one pool with three syncs in all: copy, sync, commit, sync,
 * free, sync.
 *
 * <p>Only extents that nobody has changed are committed together, so a write waits for one update
 * of the table and one sync. An extent that changes closes the batch, and finishes alone.
 */
final class MoveBatch {
  private static final int MOST_EXTENTS = 16;

  /** So that a slow move still shows progress, and frees space, extent by extent. */
  private static final long OPEN_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

  private final Volume volume;
  private final Pool to;
  private final MoveBudget budget;
  private final LongSupplier versions;
  private final AtomicLong copiedBytes;
  private final List<Move> begun = new ArrayList<>();
  private final List<Move> copied = new ArrayList<>();
  private @Nullable IOException failure;
  private @Nullable IOException unreadable;

  private interface Step {
    void take() throws IOException;
  }

  MoveBatch(
      Volume volume, Pool to, MoveBudget budget, LongSupplier versions, AtomicLong copiedBytes) {
    this.volume = volume;
    this.to = to;
    this.budget = budget;
    this.versions = versions;
    this.copiedBytes = copiedBytes;
  }

  /** Takes up to {@code limit} extents. What was copied before a failure still moves. */
  void run(PrimitiveIterator.OfInt indexes, long limit) throws IOException {
    long pass = volume.gate().enter();
    try {
      attempt(() -> copy(indexes, Math.min(limit, MOST_EXTENTS)));
      try {
        attempt(this::syncAndCommit);
      } finally {
        // Whatever is thrown: an old record that stays would come back after a trim.
        free();
      }
    } finally {
      begun.forEach(Move::end);
      volume.gate().leave(pass);
    }
    for (Move move : begun) {
      // A trim could not free it while it was moving.
      if (move.extent().written() == 0) {
        attempt(() -> volume.freeIfEmpty(move.extent()));
      }
    }
    if (failure != null) {
      throw failure;
    }
  }

  /** Also after a failure. */
  List<Extent> moved() {
    return copied.stream().filter(Move::relocated).map(Move::extent).toList();
  }

  /** The error of the first extent that was left behind because it cannot be read. */
  @Nullable IOException unreadable() {
    return unreadable;
  }

  /** 1. */
  private void copy(PrimitiveIterator.OfInt indexes, long limit) throws IOException {
    long start = System.nanoTime();
    do {
      Move move = begin(indexes.nextInt());
      if (move != null && unlessUnreadable(move, move::copyAll)) {
        copied.add(move);
      }
    } while (begun.size() < limit
        && hasTimeForAnother(start)
        && copied.stream().allMatch(Move::isUnchanged)
        && indexes.hasNext());
  }

  private boolean hasTimeForAnother(long startNanos) {
    long nowNanos = System.nanoTime();
    return budget.nanosToPay(Pool.SLOT_BYTES, nowNanos)
        < (double) (OPEN_NANOS - (nowNanos - startNanos));
  }

  /** Null if there is nothing to do: the extent is absent, there already, or moving. */
  private @Nullable Move begin(int index) throws IOException {
    VolumeSpace space = volume.space();
    Extent extent = space.extents().get(index);
    if (extent == null || !extent.beginMove(to)) {
      return null;
    }
    Move move = null;
    try {
      // From here on the volume stays a user, so no relative's deletion frees the slot.
      if (!space.has(extent)) {
        return null;
      }
      if (to.failure().isPresent()) {
        throw new IOException(to.failure().get());
      }
      VolumeSpace.Reservation destination = space.reserve(to);
      if (destination == null) {
        throw new NoSpaceException("pool " + to + " is full; move data off it first");
      }
      Pace pace = new Pace(budget, volume.gate(), extent.pool(), to);
      move = new Move(extent, destination, pace, copiedBytes);
      begun.add(move);
      return move;
    } finally {
      if (move == null) {
        extent.endMove();
      }
    }
  }

  private void syncAndCommit() throws IOException {
    if (copied.isEmpty()) {
      return;
    }
    // 2.
    to.slots().flush();
    commitAndRelease(copied.stream().filter(MoveBatch::holdIfUnchanged).toList());
    for (Move move : copied) {
      if (!move.relocated() && unlessUnreadable(move, move::catchUpAndHold)) {
        commitAndRelease(List.of(move));
      }
    }
  }

  /** It does not wait: others are held meanwhile, and whoever has this one may want them. */
  private static boolean holdIfUnchanged(Move move) {
    if (!move.extent().tryHold()) {
      return false;
    }
    boolean unchanged = move.isUnchanged();
    if (!unchanged) {
      move.extent().release();
    }
    return unchanged;
  }

  /** 3. Before step 2, a power loss could leave the winning record over data that never came. */
  private void commitAndRelease(List<Move> held) throws IOException {
    if (held.isEmpty()) {
      return;
    }
    try {
      NavigableMap<Integer, SlotRecord> records = new TreeMap<>();
      for (Move move : held) {
        records.put(move.targetSlot(), move.record(versions.getAsLong()));
      }
      to.slots().record(records);
      to.slots().flush();
      held.forEach(Move::relocate);
    } catch (IOException e) {
      // The records may be on the disk all the same, and would hide the writes to come. If this
      // fails too, the source has stopped and there will be none.
      for (Move move : held) {
        move.extent().markShadowed();
        try {
          move.extent().outrank(versions.getAsLong());
        } catch (IOException second) {
          e.addSuppressed(second);
        }
      }
      throw e;
    } finally {
      held.forEach(move -> move.extent().release());
    }
  }

  /**
   * 4. Before step 3, a crash would leave no record at all. The flush keeps an old record from
   * coming back after the new one has been trimmed away.
   */
  private void free() {
    Map<Slots, List<Move>> bySource = new LinkedHashMap<>();
    for (Move move : copied) {
      if (move.relocated()) {
        bySource.computeIfAbsent(move.source(), _ -> new ArrayList<>()).add(move);
      }
    }
    bySource.forEach((source, moves) -> attempt(() -> free(source, moves)));
  }

  private static void free(Slots source, List<Move> moves) throws IOException {
    try {
      source.free(moves.stream().map(Move::sourceSlot).toList());
      source.flush();
    } catch (IOException e) {
      moves.forEach(move -> move.extent().markShadowed());
      throw e;
    }
  }

  /** Returns whether the step was taken. An extent that cannot be read holds up no other. */
  private boolean unlessUnreadable(Move move, Step step) throws IOException {
    try {
      step.take();
      return true;
    } catch (IOException e) {
      if (e instanceof InterruptedIOException
          || e instanceof NoSpaceException
          || !move.extent().hasUnreadableChunks()) {
        throw e;
      }
      unreadable = unreadable == null ? e : unreadable;
      return false;
    }
  }

  private void attempt(Step step) {
    try {
      step.take();
    } catch (IOException e) {
      failure = failure == null ? e : failure;
    }
  }
}
