package io.thermocline.engine.pool;

import java.util.BitSet;
import java.util.Collection;

/**
 * Which slots can be given out.
 *
 * <p>A slot whose record was cleared stays in quarantine until a flush has made that durable. If it
 * were reused sooner, a power loss could bring the old record back over another volume's data.
 */
final class FreeSlots {
  static final int NONE = -1;
  private static final BitSet NO_SLOTS = new BitSet(0);

  private final int slotCount;
  private final BitSet taken = new BitSet();
  private BitSet cleared = new BitSet();
  private int used;
  private int quarantined;
  private int lowestFree;
  private boolean retired;

  FreeSlots(int slotCount, BitSet inUse) {
    this.slotCount = slotCount;
    taken.or(inUse);
    used = inUse.cardinality();
  }

  synchronized int used() {
    return used;
  }

  /** Whether {@link #take} would succeed, now or after a flush. */
  synchronized boolean anyLeft() {
    return !retired && used < slotCount;
  }

  synchronized int take() {
    if (retired || used + quarantined == slotCount) {
      return NONE;
    }
    lowestFree = taken.nextClearBit(lowestFree);
    taken.set(lowestFree);
    used++;
    return lowestFree;
  }

  synchronized void quarantine(Collection<Integer> slots) {
    slots.forEach(cleared::set);
    used -= slots.size();
    quarantined += slots.size();
  }

  /** Hands over the slots that a flush which starts now will make safe to reuse. */
  synchronized BitSet drainCleared() {
    if (cleared.isEmpty()) {
      return NO_SLOTS;
    }
    BitSet drained = cleared;
    cleared = new BitSet();
    return drained;
  }

  synchronized void release(BitSet slots) {
    if (!slots.isEmpty()) {
      taken.andNot(slots);
      quarantined -= slots.cardinality();
      lowestFree = Math.min(lowestFree, slots.nextSetBit(0));
    }
  }

  /** Stops giving out slots, provided that none is in use. */
  synchronized boolean retireIfEmpty() {
    retired = used == 0;
    return retired;
  }

  synchronized void reinstate() {
    retired = false;
  }
}
