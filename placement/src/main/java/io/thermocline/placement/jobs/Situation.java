package io.thermocline.placement.jobs;

import io.thermocline.placement.tiering.Flow;
import io.thermocline.placement.tiering.Standing;
import io.thermocline.placement.tiering.Strategy;
import io.thermocline.placement.tiering.Tier;
import io.thermocline.placement.tiering.TieringRules;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Everything about a node that its flows are judged by.
 *
 * @param goals by volume name
 */
public record Situation(
    NodeReading reading, List<Tier> tiers, Thresholds thresholds, Map<String, VolumeGoal> goals) {
  public Situation {
    tiers = List.copyOf(tiers);
    goals = Map.copyOf(goals);
  }

  /** What the node is to rank its extents by. */
  public TieringRules rules(Strategy strategy) {
    Map<String, Standing> standings = new HashMap<>();
    goals.forEach(
        (volume, goal) -> standings.put(volume, goal.standing(reading.meanSecondsOf(volume))));
    return new TieringRules(
        strategy, tiers, thresholds.freeLowPercent(), thresholds.freeHighPercent(), standings);
  }

  /** One sentence for each volume that misses its latency target. */
  public List<String> missedTargets() {
    return goals.keySet().stream()
        .sorted()
        .filter(this::missesTarget)
        .map(volume -> new Reasons(this).missedTarget(volume))
        .toList();
  }

  VolumeGoal goalOf(String volume) {
    return goals.getOrDefault(volume, VolumeGoal.NONE);
  }

  boolean missesTarget(String volume) {
    return goalOf(volume).missedBy(reading.meanSecondsOf(volume));
  }

  /** 0 for the fastest tier, and -1 for a pool that is in none. */
  int tierOf(String pool) {
    return IntStream.range(0, tiers.size())
        .filter(i -> tiers.get(i).pools().contains(pool))
        .findFirst()
        .orElse(-1);
  }

  boolean goesUp(Flow flow) {
    return tierOf(flow.toPool()) < tierOf(flow.fromPool());
  }

  PoolReading pool(String name) {
    return reading.pool(name).orElseThrow();
  }
}
