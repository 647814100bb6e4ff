package io.thermocline.placement.tiering;

import java.util.List;

/**
 * Pools of about the same speed.
 *
 * @param draining free space fell below the low watermark and has not yet reached the high one
 */
public record Tier(List<String> pools, boolean draining) {
  public Tier {
    pools = List.copyOf(pools);
    if (pools.isEmpty()) {
      throw new IllegalArgumentException("a tier needs at least one pool");
    }
  }

  /** A tier that is not draining. */
  public static Tier of(String... pools) {
    return new Tier(List.of(pools), false);
  }
}
