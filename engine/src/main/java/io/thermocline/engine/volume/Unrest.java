package io.thermocline.engine.volume;

/**
 * The fields that an extent needs only while it is written, moved or flawed, and until it has been
 * sealed again. Most extents are none of that, and do without. The extent's monitor guards them.
 */
final class Unrest {
  /** Chunks whose first write is under way. */
  long filling;

  /** Chunks in which a write has ended. Only a move asks, and only for its own time. */
  long changed;

  /** Chunks that the sums in force no longer describe. */
  long outdated;

  long damaged;
  long unreadable;
  int writers;
  boolean moving;

  /** Whether a new one would do as well. */
  boolean isOver() {
    return writers == 0 && !moving && (outdated | damaged | unreadable) == 0;
  }
}
