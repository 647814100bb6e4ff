package io.thermocline.placement.tiering;

import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What one node's extents are ranked and placed by.
 *
 * @param tiers fastest first; a pool that is left out neither gives nor takes data
 * @param freeLowPercent with less free space than this, a tier's coldest extents go down
 * @param freeHighPercent the free space at which that stops, and which promotions leave alone
 * @param standings by volume name; a volume that is left out is {@link Standing#NORMAL}
 */
public record TieringRules(
    Strategy strategy,
    List<Tier> tiers,
    int freeLowPercent,
    int freeHighPercent,
    Map<String, Standing> standings) {
  public TieringRules {
    tiers = List.copyOf(tiers);
    standings = Map.copyOf(standings);
    if (freeLowPercent < 0 || freeLowPercent > freeHighPercent || freeHighPercent > 100) {
      throw new IllegalArgumentException(
          "the free-space watermarks must be 0 <= low <= high <= 100, but are low %d and high %d"
              .formatted(freeLowPercent, freeHighPercent));
    }
    Set<String> seen = new HashSet<>();
    for (Tier tier : tiers) {
      for (String pool : tier.pools()) {
        if (!seen.add(pool)) {
          throw new IllegalArgumentException("pool " + pool + " is listed twice in the tiers");
        }
      }
    }
  }

  public Standing standingOf(String volume) {
    return standings.getOrDefault(volume, Standing.NORMAL);
  }

  /** The pools of all tiers, fastest first. */
  public List<String> pools() {
    return tiers.stream().flatMap(tier -> tier.pools().stream()).toList();
  }
}
