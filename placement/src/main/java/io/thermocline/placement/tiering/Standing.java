package io.thermocline.placement.tiering;

/** A volume's claim on the faster tiers. */
public enum Standing {
  /** Its extents are ranked by heat alone. */
  NORMAL,
  /** All of its extents come first. */
  PINNED_FAST,
  /** All of its extents belong on the slowest tier. */
  PINNED_SLOW,
  /** It misses its latency target: its extents in use come before those of normal volumes. */
  MISSING_TARGET,
  /** It meets its latency target: its extents in use keep their places against normal volumes. */
  MEETING_TARGET
}
