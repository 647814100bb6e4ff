package io.thermocline.engine.tiering;

import io.thermocline.engine.Engine;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.volume.Extent;
import io.thermocline.engine.volume.MoveBudget;
import io.thermocline.engine.volume.Volume;
import io.thermocline.placement.heat.Heat;
import io.thermocline.placement.tiering.Flow;
import io.thermocline.placement.tiering.NodeSnapshot;
import io.thermocline.placement.tiering.Periods;
import io.thermocline.placement.tiering.Pick;
import io.thermocline.placement.tiering.Plan;
import io.thermocline.placement.tiering.Planner;
import io.thermocline.placement.tiering.Standing;
import io.thermocline.placement.tiering.TieringRules;
import io.thermocline.placement.tiering.Warmth;
import java.io.IOException;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PrimitiveIterator;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Ranks one engine's extents and moves them. Periods end at surveys. Thread-safe. */
public final class NodeTiering {
  private record Survey(TieringRules rules, Plan plan) {}

  /** Stands in for the heat of extents that have none, and is only read. */
  static final Heat NO_HEAT = new Heat();

  private final Engine engine;
  private final InstantSource clock;
  private final Periods periods;
  private volatile @Nullable Survey last;

  public NodeTiering(Engine engine, InstantSource clock) {
    this.engine = engine;
    this.clock = clock;
    periods = new Periods(clock.millis());
  }

  /**
   * Applies the rules to new extents, and says which data is on the wrong pool under them.
   *
   * @return the flows, demotions first
   */
  public synchronized List<Flow> survey(TieringRules rules) {
    engine.orderPools(rules.pools());
    List<Volume> volumes = engine.volumes();
    for (Volume volume : volumes) {
      volume.preferSlowPools(rules.standingOf(volume.name()) == Standing.PINNED_SLOW);
    }
    periods.advance(rules.strategy(), clock.millis(), () -> heatOf(volumes));
    Plan plan = Planner.plan(rules, snapshot(volumes, rules));
    last = new Survey(rules, plan);
    return plan.flows();
  }

  /**
   * Moves a volume's extents until {@code bytes} are moved or {@code from} has none left. Those
   * that the last survey chose for this route go first, then the hottest or coldest of the rest.
   * One that cannot be read holds up no other, and its error is thrown if they were too few.
   *
   * @return the bytes moved, counting each extent in full
   */
  public long run(
      Volume volume,
      Pool from,
      Pool to,
      long bytes,
      Pick pick,
      MoveBudget budget,
      LongConsumer movedBytesSoFar)
      throws IOException {
    List<Extent> candidates =
        volume.charged().filter(extent -> extent.pool().equals(from)).toList();
    int[] indexes = candidates.stream().mapToInt(Extent::index).toArray();
    PrimitiveIterator.OfInt order =
        IntStream.concat(
                surveyed(volume, from, to, pick)
                    .map(index -> Arrays.binarySearch(indexes, index))
                    .filter(position -> position >= 0),
                Warmth.order(candidates.stream().map(e -> e.heatOr(NO_HEAT)).toList(), pick))
            .distinct()
            .filter(position -> candidates.get(position).pool().equals(from))
            .map(position -> indexes[position])
            .iterator();
    long extents = Math.ceilDiv(bytes, Engine.EXTENT_BYTES);
    LongConsumer progress = moved -> movedBytesSoFar.accept(moved * Engine.EXTENT_BYTES);
    return engine.mover().moveAll(volume, order, extents, to, budget, progress)
        * Engine.EXTENT_BYTES;
  }

  /** Those of the last survey. */
  Optional<TieringRules> rules() {
    return Optional.ofNullable(last).map(Survey::rules);
  }

  /** The end of the ranking that a flow under these rules takes its extents from. */
  static Pick pickFor(Flow flow, TieringRules rules) {
    List<String> fastestFirst = rules.pools();
    return fastestFirst.indexOf(flow.toPool()) < fastestFirst.indexOf(flow.fromPool())
        ? Pick.HOTTEST
        : Pick.COLDEST;
  }

  private IntStream surveyed(Volume volume, Pool from, Pool to, Pick pick) {
    Survey survey = last;
    if (survey == null) {
      return IntStream.empty();
    }
    return survey.plan().flows().stream()
        .filter(flow -> flow.volume().equals(volume.name()))
        .filter(flow -> flow.fromPool().equals(from.name()) && flow.toPool().equals(to.name()))
        .filter(flow -> pickFor(flow, survey.rules()) == pick)
        .flatMapToInt(survey.plan()::extentsOf);
  }

  /** The end of a period changes nothing in heat that has faded. */
  private static List<Heat> heatOf(List<Volume> volumes) {
    return volumes.stream()
        .flatMap(Volume::charged)
        .map(extent -> extent.heatOr(NO_HEAT))
        .filter(heat -> !heat.hasFaded())
        .toList();
  }

  /** A failed pool can neither take an extent nor free one, so it is left out. */
  private NodeSnapshot snapshot(List<Volume> volumes, TieringRules rules) {
    NodeSnapshot snapshot = new NodeSnapshot(Engine.EXTENT_BYTES);
    Map<Pool, Integer> poolNumbers = new HashMap<>();
    for (Pool pool : engine.pools()) {
      if (pool.failure().isEmpty()) {
        long capacity = pool.capacityBytes() / Engine.EXTENT_BYTES;
        long used = pool.usedBytes() / Engine.EXTENT_BYTES;
        poolNumbers.put(pool, snapshot.addPool(pool.name(), capacity, used));
      }
    }
    if (rules.tiers().size() < 2) {
      return snapshot;
    }
    List<String> slowest = rules.tiers().getLast().pools();
    for (Volume volume : volumes) {
      int volumeNumber = snapshot.addVolume(volume.name());
      boolean pinnedFast = rules.standingOf(volume.name()) == Standing.PINNED_FAST;
      volume
          .charged()
          .forEach(
              extent -> {
                Pool pool = extent.pool();
                Integer poolNumber = poolNumbers.get(pool);
                if (poolNumber == null) {
                  return;
                }
                Heat heat = extent.heatOr(NO_HEAT);
                if (heat.hasFaded() && !pinnedFast && slowest.contains(pool.name())) {
                  snapshot.addSettled();
                } else {
                  snapshot.addExtent(volumeNumber, extent.index(), poolNumber, heat);
                }
              });
    }
    return snapshot;
  }
}
