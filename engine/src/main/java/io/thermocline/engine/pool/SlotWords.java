package io.thermocline.engine.pool;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * A {@code long} for each slot, zero at first. Memory is taken in pages and used again after {@link
 * #clear}, so it stays below ten bytes a slot, and a steady load allocates none. Not thread-safe.
 */
final class SlotWords {
  static final int NONE = -1;
  private static final int PAGE_SLOTS = 64;

  private final long[] @Nullable [] pages;
  private final BitSet inUse = new BitSet();
  private final Deque<long[]> spare = new ArrayDeque<>();

  SlotWords(int slotCount) {
    pages = new long[Math.ceilDiv(slotCount, PAGE_SLOTS)][];
  }

  long get(int slot) {
    long[] page = pages[slot / PAGE_SLOTS];
    return page == null ? 0 : page[slot % PAGE_SLOTS];
  }

  void set(int slot, long word) {
    long[] page = pages[slot / PAGE_SLOTS];
    if (page == null) {
      page = spare.isEmpty() ? new long[PAGE_SLOTS] : spare.pop();
      pages[slot / PAGE_SLOTS] = page;
      inUse.set(slot / PAGE_SLOTS);
    }
    page[slot % PAGE_SLOTS] = word;
  }

  /** Whether nothing has been set since the last {@link #clear}. */
  boolean isEmpty() {
    return inUse.isEmpty();
  }

  /** The first slot from this one on whose word is not zero, or {@link #NONE}. */
  int next(int from) {
    for (int page = inUse.nextSetBit(from / PAGE_SLOTS);
        page >= 0;
        page = inUse.nextSetBit(page + 1)) {
      for (int slot = Math.max(from, page * PAGE_SLOTS); slot < (page + 1) * PAGE_SLOTS; slot++) {
        if (get(slot) != 0) {
          return slot;
        }
      }
    }
    return NONE;
  }

  void clear() {
    for (int number = inUse.nextSetBit(0); number >= 0; number = inUse.nextSetBit(number + 1)) {
      long[] page = pages[number];
      if (page != null) {
        Arrays.fill(page, 0);
        spare.push(page);
        pages[number] = null;
      }
    }
    inUse.clear();
  }
}
