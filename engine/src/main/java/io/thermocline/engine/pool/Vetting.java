package io.thermocline.engine.pool;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.UUID;

/** Judges what a pool holds, while nothing has been written to it yet. */
public interface Vetting {
  /** Returns if the pool may be opened. */
  void check(Found found) throws PoolRefusedException;

  /**
   * Is offered each slot in use as it is read, before {@link #check}. One that it takes is left out
   * of {@link Found} and {@link OpenedPool}, whose lists are too costly for a large pool.
   */
  default boolean take(StoredExtent extent) {
    return false;
  }

  /** The same for saved heat, which is read after the check. */
  default boolean take(HeatStore.Entry heat) {
    return false;
  }

  /** A pool that is about to be opened under this name. */
  record Found(
      String name, String location, UUID id, ByteBuffer catalog, List<StoredExtent> extents) {
    /** The refusal for metadata that has a sound checksum, and yet no release can have written. */
    public PoolRefusedException senseless(String what) {
      return new PoolRefusedException(
          PoolRefusedException.Reason.DAMAGED,
          ("%s is a pool, but its metadata is damaged: %s. Restore all of this node's pools from"
                  + " images of one moment")
              .formatted(location, what));
    }
  }
}
