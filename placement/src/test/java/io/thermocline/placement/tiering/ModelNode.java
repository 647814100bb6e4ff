package io.thermocline.placement.tiering;

import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.placement.heat.Heat;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A node in memory that carries plans out. An extent is one byte, so bytes count extents. */
final class ModelNode {
  static final class Extent {
    final Heat heat = new Heat();
    final String volume;
    String pool;

    Extent(String volume, String pool) {
      this.volume = volume;
      this.pool = pool;
    }
  }

  final Map<String, Integer> capacities = new LinkedHashMap<>();
  final List<Extent> extents = new ArrayList<>();

  ModelNode pool(String name, int capacity) {
    capacities.put(name, capacity);
    return this;
  }

  /** Adds extents that had these requests in the last long and the last short period. */
  ModelNode add(int count, String volume, String pool, int longRequests, int shortRequests) {
    for (int i = 0; i < count; i++) {
      Extent extent = new Extent(volume, pool);
      request(extent, longRequests);
      extent.heat.endLongPeriod();
      extent.heat.endShortPeriod();
      request(extent, shortRequests);
      extent.heat.endShortPeriod();
      extents.add(extent);
    }
    return this;
  }

  static void request(Extent extent, int requests) {
    for (int i = 0; i < requests; i++) {
      extent.heat.record(false, 0, 1);
    }
  }

  long used(String pool) {
    return extents.stream().filter(extent -> extent.pool.equals(pool)).count();
  }

  Plan plan(TieringRules rules) {
    NodeSnapshot snapshot = new NodeSnapshot(1);
    List<String> pools = List.copyOf(capacities.keySet());
    pools.forEach(pool -> snapshot.addPool(pool, capacities.get(pool), used(pool)));
    Map<String, Integer> volumes = new LinkedHashMap<>();
    for (int i = 0; i < extents.size(); i++) {
      Extent extent = extents.get(i);
      int volume = volumes.computeIfAbsent(extent.volume, snapshot::addVolume);
      snapshot.addExtent(volume, i, pools.indexOf(extent.pool), extent.heat);
    }
    return Planner.plan(rules, snapshot);
  }

  /** Carries flows out in the given order, and fails if one overfills a pool. */
  void apply(Plan plan, List<Flow> flows) {
    for (Flow flow : flows) {
      assertThat(plan.extentsOf(flow).count()).isEqualTo(flow.bytes());
      for (int index : plan.extentsOf(flow).toArray()) {
        Extent extent = extents.get(index);
        assertThat(extent.pool).isEqualTo(flow.fromPool());
        assertThat(extent.volume).isEqualTo(flow.volume());
        extent.pool = flow.toPool();
      }
      assertThat(used(flow.toPool())).isLessThanOrEqualTo(capacities.get(flow.toPool()));
    }
  }

  /** Plans once and carries that out. */
  List<Flow> step(TieringRules rules) {
    Plan plan = plan(rules);
    apply(plan, plan.flows());
    return plan.flows();
  }

  /** Steps until nothing is left to move. */
  void settle(TieringRules rules) {
    for (int steps = 0; !step(rules).isEmpty(); steps++) {
      assertThat(steps).as("steps without coming to rest").isLessThan(2 * extents.size());
    }
  }
}
