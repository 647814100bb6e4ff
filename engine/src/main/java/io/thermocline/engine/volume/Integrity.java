package io.thermocline.engine.volume;

import io.thermocline.engine.pool.SlotRecord;
import org.jspecify.annotations.Nullable;

/**
 * What is known of the soundness of one extent's bytes. It is the base of {@link Extent}, and no
 * object of its own, because a node holds millions.
 *
 * <p>An extent at rest is <em>sealed</em>: its record vouches for its sums. The first change takes
 * the seal off the record, durably, or a power loss could keep the change and the seal, and sound
 * data would pass for damaged. The sums stay in force for as long as the process lives, except for
 * the chunks that are <em>outdated</em>.
 */
abstract class Integrity {
  private int seal;
  private int changes;
  private boolean sealed;
  private boolean sameAsAtLook;
  private @Nullable Unrest unrest;

  /**
   * The sums in force at one moment.
   *
   * @param seal zero if there are none
   * @param changes is the same later only if nothing has changed since
   */
  record View(int seal, boolean sealed, long outdated, long damaged, int changes) {}

  Integrity(SlotRecord record) {
    seal = record.seal();
    sealed = seal != 0;
    if (record.damaged() != 0) {
      unrest = new Unrest();
      unrest.damaged = record.damaged();
    }
  }

  final synchronized View view() {
    return new View(seal, sealed, unrest == null ? 0 : unrest.outdated, damaged(), changes);
  }

  /** Call before these chunks change, and again after. */
  final synchronized void changing(long chunks) {
    if (seal != 0 && chunks != 0) {
      unrest().outdated |= chunks;
    }
    changes++;
    sameAsAtLook = false;
  }

  final synchronized boolean sealed() {
    return sealed;
  }

  final synchronized void unsealed() {
    sealed = false;
  }

  /** Under a hold: other sums are in force, or with a seal of zero none. */
  final synchronized void replace(int newSeal, boolean onRecord) {
    seal = newSeal;
    sealed = onRecord;
    changes++;
    sameAsAtLook = false;
    if (unrest != null) {
      unrest.outdated = 0;
    }
    dropUnrestIfOver();
  }

  /** Whether it wants a seal, and has not changed since the last call. */
  final synchronized boolean hasRested() {
    boolean same = sameAsAtLook;
    sameAsAtLook = true;
    if (same) {
      dropUnrestIfOver();
    }
    return same && (!sealed || seal == 0);
  }

  final synchronized long damaged() {
    return unrest == null ? 0 : unrest.damaged;
  }

  final synchronized long unreadable() {
    return unrest == null ? 0 : unrest.unreadable;
  }

  final synchronized void mark(long nowDamaged, long nowUnreadable) {
    if ((nowDamaged | nowUnreadable) != 0) {
      unrest().damaged |= nowDamaged;
      unrest().unreadable |= nowUnreadable;
    }
  }

  final synchronized void unmark(long notDamaged, long readable) {
    if (unrest != null) {
      unrest.damaged &= ~notDamaged;
      unrest.unreadable &= ~readable;
    }
  }

  /** Under the monitor, and good only until that is left or waited on. */
  final Unrest unrest() {
    if (unrest == null) {
      unrest = new Unrest();
    }
    return unrest;
  }

  /** Under the monitor. */
  final @Nullable Unrest unrestIfAny() {
    return unrest;
  }

  /** Under the monitor. */
  final void dropUnrestIfOver() {
    if (unrest != null && unrest.isOver()) {
      unrest = null;
    }
  }
}
