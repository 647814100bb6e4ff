package io.thermocline.engine.pool;

/** The chunks whose last write may be only in the disk's cache. A failed sync can undo those. */
final class CachedChunks {
  private SlotWords bySlot;
  private SlotWords syncing;

  CachedChunks(int slotCount) {
    bySlot = new SlotWords(slotCount);
    syncing = new SlotWords(slotCount);
  }

  /** After the write, or a sync that began before it could be taken to cover it. */
  synchronized void add(int slot, int offsetBytes, int lengthBytes) {
    bySlot.set(slot, bySlot.get(slot) | touched(offsetBytes, lengthBytes));
  }

  synchronized boolean containsAny(int slot, int offsetBytes, int lengthBytes) {
    return ((bySlot.get(slot) | syncing.get(slot)) & touched(offsetBytes, lengthBytes)) != 0;
  }

  /** One sync at a time, and none after one that has not succeeded. */
  synchronized void syncBegins() {
    SlotWords empty = syncing;
    syncing = bySlot;
    bySlot = empty;
  }

  synchronized void syncSucceeded() {
    syncing.clear();
  }

  private static long touched(int offsetBytes, int lengthBytes) {
    int first = offsetBytes / Pool.CHUNK_BYTES;
    int last = (offsetBytes + lengthBytes - 1) / Pool.CHUNK_BYTES;
    return (-1L << first) & (-1L >>> (Long.SIZE - 1 - last));
  }
}
