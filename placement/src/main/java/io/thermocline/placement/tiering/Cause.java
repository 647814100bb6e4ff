package io.thermocline.placement.tiering;

/** Why data belongs on another pool. */
public enum Cause {
  /** Up: among the hottest. */
  HOT,
  /** Down: makes room for data that goes up. */
  DISPLACED,
  /** Down: free space is below the watermark. */
  LOW_SPACE,
  /** Up or down: the volume is pinned. */
  PINNED,
  /** Up: the volume misses its latency target. */
  LATENCY_TARGET
}
