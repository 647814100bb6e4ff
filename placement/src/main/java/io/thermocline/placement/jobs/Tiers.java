package io.thermocline.placement.jobs;

import io.thermocline.placement.tiering.Tier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Groups a node's pools into tiers.
 *
 * <p>Pools are compared by service time, not by mean latency. The mean includes queueing, which
 * follows the hot data: by the mean, a busy SSD would rank below an idle HDD, and the data would go
 * back and forth. {@link JobPlanner} is where the mean counts.
 */
public final class Tiers {
  private Tiers() {}

  /**
   * Returns the tiers, fastest first. A pool with no service time is left out.
   *
   * @param previous the last result, which stands while it is nearly right, so that pools near the
   *     gap do not change tiers on noise; it also says which tiers were draining
   */
  public static List<Tier> group(NodeReading node, Thresholds thresholds, List<Tier> previous) {
    List<PoolReading> pools =
        node.pools().stream()
            .filter(pool -> NodeReading.isLatency(pool.serviceSeconds()))
            .sorted(
                Comparator.comparingDouble(PoolReading::serviceSeconds)
                    .thenComparing(PoolReading::name))
            .toList();
    List<List<PoolReading>> groups =
        previous.stream()
            .map(tier -> tier.pools().stream().flatMap(name -> node.pool(name).stream()).toList())
            .toList();
    if (!stillHolds(groups, pools, thresholds.gapFactor())) {
      groups = split(pools, thresholds.gapFactor());
    }

    List<Tier> tiers = new ArrayList<>();
    for (List<PoolReading> group : groups) {
      List<String> names = group.stream().map(PoolReading::name).toList();
      boolean wasDraining =
          previous.stream()
              .anyMatch(tier -> tier.draining() && !Collections.disjoint(tier.pools(), names));
      int watermark = wasDraining ? thresholds.freeHighPercent() : thresholds.freeLowPercent();
      boolean slowest = tiers.size() == groups.size() - 1;
      tiers.add(new Tier(names, !slowest && freePercent(group) < watermark));
    }
    return tiers;
  }

  static double freePercent(List<PoolReading> pools) {
    long capacity = pools.stream().mapToLong(PoolReading::capacityBytes).sum();
    long used = pools.stream().mapToLong(PoolReading::usedBytes).sum();
    return capacity == 0 ? 100 : 100.0 * (capacity - used) / capacity;
  }

  private static List<List<PoolReading>> split(List<PoolReading> fastestFirst, double gapFactor) {
    List<List<PoolReading>> groups = new ArrayList<>();
    for (PoolReading pool : fastestFirst) {
      if (groups.isEmpty() || pool.serviceSeconds() > fastest(groups.getLast()) * gapFactor) {
        groups.add(new ArrayList<>());
      }
      groups.getLast().add(pool);
    }
    return groups;
  }

  /** Tiers merge at half the gap, and split at one and a half times the gap. */
  private static boolean stillHolds(
      List<List<PoolReading>> groups, List<PoolReading> pools, double gapFactor) {
    Set<PoolReading> grouped = groups.stream().flatMap(List::stream).collect(Collectors.toSet());
    if (!grouped.equals(Set.copyOf(pools)) || groups.stream().anyMatch(List::isEmpty)) {
      return false;
    }
    double margin = (gapFactor - 1) / 2;
    for (int i = 0; i < groups.size(); i++) {
      List<PoolReading> group = groups.get(i);
      double limit = fastest(group) * (gapFactor + margin);
      if (group.stream().anyMatch(pool -> pool.serviceSeconds() > limit)
          || (i > 0 && fastest(group) <= fastest(groups.get(i - 1)) * (gapFactor - margin))) {
        return false;
      }
    }
    return true;
  }

  private static double fastest(List<PoolReading> group) {
    return group.stream().mapToDouble(PoolReading::serviceSeconds).min().orElseThrow();
  }
}
