package io.thermocline.engine.pool;

import java.io.IOException;

/** The chunks that are written and wait for a flush to become synced: see {@link Slots}. */
final class UnsyncedChunks {
  private Generation waiting;

  /** Only the one flush that is under way uses it. */
  private Generation collected;

  /** Chunks count for the version of the slot's record under which they were written. */
  private record Generation(SlotWords chunks, SlotWords versions) {
    Generation(int slotCount) {
      this(new SlotWords(slotCount), new SlotWords(slotCount));
    }

    SlotRecord markSynced(int slot, SlotRecord now) {
      return versions.get(slot) == now.version()
          ? now.withChunks(now.written(), now.synced() | chunks.get(slot))
          : now;
    }
  }

  UnsyncedChunks(int slotCount) {
    waiting = new Generation(slotCount);
    collected = new Generation(slotCount);
  }

  synchronized void add(int slot, long version, long chunks) {
    long earlier = waiting.versions.get(slot) == version ? waiting.chunks.get(slot) : 0;
    waiting.chunks.set(slot, earlier | chunks);
    waiting.versions.set(slot, version);
  }

  synchronized boolean isEmpty() {
    return waiting.chunks.isEmpty();
  }

  /** Sets those that wait now aside for a flush, and returns whether there are any. */
  synchronized boolean collect() {
    Generation empty = collected;
    collected = waiting;
    waiting = empty;
    return !collected.chunks.isEmpty();
  }

  /** Once their data is durable. If the flush fails, the pool stops and no other follows. */
  void recordCollectedIn(SlotTable table) throws IOException {
    table.changeAll(collected.chunks::next, collected::markSynced);
    collected.chunks.clear();
    collected.versions.clear();
  }
}
