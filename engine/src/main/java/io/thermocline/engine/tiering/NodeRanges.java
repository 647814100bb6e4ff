package io.thermocline.engine.tiering;

import io.thermocline.engine.Engine;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.stats.PoolStats;
import io.thermocline.engine.volume.Extent;
import io.thermocline.engine.volume.Volume;
import io.thermocline.placement.heat.Heat;
import io.thermocline.placement.heat.Load;
import io.thermocline.placement.rebalance.RangeQuery;
import io.thermocline.placement.rebalance.RangeReport;
import io.thermocline.placement.rebalance.RangeReport.PoolLoad;
import io.thermocline.placement.rebalance.RangeSurvey;
import io.thermocline.placement.rebalance.Span;
import io.thermocline.placement.tiering.Standing;
import io.thermocline.placement.tiering.TieringRules;
import java.time.InstantSource;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Reports one engine's recent load by range, for moves between nodes. Thread-safe.
 *
 * <p>Counts fade at each report, and so does the time that they stand for. Their quotient is a rate
 * that favours the recent past, however often and however unevenly reports are asked for.
 */
public final class NodeRanges {
  /** A request that is not heat is taken for a stream's, of 1 MiB, in the units of a Load. */
  private static final double STREAM_SIZE = 16;

  private static final int LATEST_FADES_FASTER = 4;

  private final Engine engine;
  private final NodeTiering tiering;
  private final InstantSource clock;
  private final Map<Pool, Tally> tallies = new HashMap<>();
  private long reportedAtMillis;
  private double countedSeconds;

  /** One pool's traffic. */
  private static final class Tally {
    private long reads;
    private long writes;
    private double recentReads;
    private double recentWrites;
    private double sumSeconds;
    private double latestSum;
    private double latestRequests;
    private long activeAtMillis;
    private Load heat = Load.NONE;
    private long retainedBytes;

    Tally(long nowMillis) {
      activeAtMillis = nowMillis;
    }

    PoolLoad take(Pool pool, long nowMillis, double seconds, double keep) {
      PoolStats stats = pool.stats();
      long newReads = stats.reads().count() - reads;
      long newWrites = stats.writes().count() - writes;
      if (newReads + newWrites > 0 || stats.queueLength() > 0) {
        activeAtMillis = nowMillis;
      }
      reads += newReads;
      writes += newWrites;
      double latestSeconds = takeLatest(stats, newReads + newWrites, keep);
      double readRate = Math.max(heat.reads(), (recentReads + newReads) / seconds);
      double writeRate = Math.max(heat.writes(), (recentWrites + newWrites) / seconds);
      double streamRate = Math.max(0, readRate + writeRate - heat.requests());
      PoolLoad report =
          new PoolLoad(
              pool.name(),
              retainedBytes,
              stats.serviceSeconds(false),
              stats.serviceSeconds(true),
              new Load(
                  readRate,
                  writeRate,
                  heat.meanQueue() * (readRate + writeRate),
                  heat.size() + STREAM_SIZE * streamRate),
              Math.max(0, nowMillis - activeAtMillis) / 1e3,
              latestSeconds);
      recentReads = (recentReads + newReads) * keep;
      recentWrites = (recentWrites + newWrites) * keep;
      heat = Load.NONE;
      retainedBytes = 0;
      return report;
    }

    private double takeLatest(PoolStats stats, long newRequests, double keep) {
      double total = stats.reads().sumSeconds() + stats.writes().sumSeconds();
      double sum = latestSum + total - sumSeconds;
      double requests = latestRequests + newRequests;
      sumSeconds = total;
      latestSum = sum * Math.pow(keep, LATEST_FADES_FASTER);
      latestRequests = requests * Math.pow(keep, LATEST_FADES_FASTER);
      return requests == 0 ? 0 : sum / requests;
    }
  }

  public NodeRanges(Engine engine, NodeTiering tiering, InstantSource clock) {
    this.engine = engine;
    this.tiering = tiering;
    this.clock = clock;
    reportedAtMillis = clock.millis();
  }

  /** A volume that the engine lacks is left out, and so is data on a failed pool. */
  public synchronized RangeReport report(RangeQuery query) {
    long nowMillis = clock.millis();
    long elapsedMillis = Math.max(1, nowMillis - reportedAtMillis);
    double seconds = countedSeconds + elapsedMillis / 1e3;
    double keep = Math.exp(-(double) elapsedMillis / query.fade().toMillis());
    reportedAtMillis = nowMillis;
    countedSeconds = seconds * keep;

    List<Pool> pools = engine.pools().stream().filter(pool -> pool.failure().isEmpty()).toList();
    tallies.keySet().retainAll(pools);
    pools.forEach(pool -> tallies.computeIfAbsent(pool, _ -> new Tally(nowMillis)));
    RangeSurvey survey =
        new RangeSurvey(
            pools.stream().map(Pool::name).toList(),
            pools.stream().mapToLong(Pool::capacityBytes).sum(),
            seconds);
    Map<String, RangeQuery.Share> shares = new HashMap<>();
    query.volumes().forEach(share -> shares.put(share.volume(), share));
    for (Volume volume : engine.volumes()) {
      RangeQuery.Share share =
          shares.getOrDefault(
              volume.name(), new RangeQuery.Share(volume.name(), List.of(), List.of()));
      add(volume, share, pools, survey, heat -> heat.takeRecent(seconds, keep));
    }
    tiering.rules().ifPresent(rules -> setFastTier(rules, pools, survey));
    return new RangeReport(
        pools.stream().map(pool -> tally(pool).take(pool, nowMillis, seconds, keep)).toList(),
        survey.ranges());
  }

  private void add(
      Volume volume,
      RangeQuery.Share share,
      List<Pool> pools,
      RangeSurvey survey,
      Function<Heat, Load> recent) {
    Queue<Span> segments = new ArrayDeque<>(share.inSync());
    Queue<Span> retained = new ArrayDeque<>(share.retained());
    Consumer<Span> endSegment = passed -> survey.endSegment(volume.name(), passed);
    for (Iterator<Extent> extents = volume.charged().iterator(); extents.hasNext(); ) {
      Extent extent = extents.next();
      Heat heat = extent.heatOr(NodeTiering.NO_HEAT);
      Load load = recent.apply(heat);
      Pool pool = extent.pool();
      if (!pools.contains(pool)) {
        continue;
      }
      Tally tally = tally(pool);
      if (load.requests() > 0) {
        tally.heat = tally.heat.plus(load);
      }
      if (reaches(segments, extent, endSegment)) {
        survey.addExtent(extent.index(), pools.indexOf(pool), load, heat);
      } else if (reaches(retained, extent, _ -> {})) {
        tally.retainedBytes += Engine.EXTENT_BYTES;
      }
    }
    segments.forEach(endSegment);
  }

  /** Takes the spans before the extent off the queue, and says whether the next one holds it. */
  private static boolean reaches(Queue<Span> spans, Extent extent, Consumer<Span> passed) {
    while (!spans.isEmpty() && spans.element().end() <= extent.index()) {
      passed.accept(spans.remove());
    }
    return !spans.isEmpty() && spans.element().first() <= extent.index();
  }

  private void setFastTier(TieringRules rules, List<Pool> pools, RangeSurvey survey) {
    if (rules.tiers().size() < 2) {
      return;
    }
    List<String> fast = rules.tiers().getFirst().pools();
    long fastBytes =
        pools.stream().filter(p -> fast.contains(p.name())).mapToLong(Pool::capacityBytes).sum();
    long pinnedBytes =
        engine.volumes().stream()
            .filter(volume -> rules.standingOf(volume.name()) == Standing.PINNED_FAST)
            .mapToLong(Volume::usedBytes)
            .sum();
    long contestedBytes = fastBytes * (100 - rules.freeHighPercent()) / 100 - pinnedBytes;
    survey.setFastTier(fast, contestedBytes / Engine.EXTENT_BYTES);
  }

  private Tally tally(Pool pool) {
    return Objects.requireNonNull(tallies.get(pool));
  }
}
