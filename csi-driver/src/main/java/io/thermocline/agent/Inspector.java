package io.thermocline.agent;

import io.thermocline.agentapi.Inspection;
import io.thermocline.agentapi.Inspection.HeatMap;
import io.thermocline.agentapi.Inspection.Load;
import io.thermocline.agentapi.Inspection.PoolCells;
import io.thermocline.agentapi.Inspection.Traffic;
import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.TieredVolumeStatus.Segment;
import io.thermocline.engine.Engine;
import io.thermocline.engine.stats.LatencyHistogram;
import io.thermocline.engine.volume.Extent;
import io.thermocline.engine.volume.Volume;
import io.thermocline.placement.heat.Heat;
import java.time.Duration;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;

/** Sums up heat and load for people. It reads counters in memory, so it wakes no disk. */
record Inspector(Cluster cluster, Engine engine, Supplier<List<VolumeLatencies>> volumes) {
  private record Count(long requests, double seconds) {
    static Count of(LatencyHistogram reads, LatencyHistogram writes) {
      return new Count(reads.count() + writes.count(), reads.sumSeconds() + writes.sumSeconds());
    }
  }

  /** Empty unless the node has the volume open. A copy that is out of date is not shown. */
  Optional<HeatMap> heat(String name, int mostCells) {
    return cluster
        .volumes()
        .get(name)
        .flatMap(
            resource ->
                engine.volumes().stream()
                    .filter(copy -> copy.name().equals(name))
                    .findFirst()
                    .map(copy -> heat(resource, copy, mostCells)));
  }

  private HeatMap heat(TieredVolume resource, Volume copy, int mostCells) {
    int extents = extentsIn(resource.placedBytes());
    int extentsPerCell = Math.ceilDiv(extents, mostCells);
    int cells = Math.ceilDiv(extents, extentsPerCell);
    Map<String, long[]> bytes = new TreeMap<>();
    Map<String, long[]> requests = new TreeMap<>();
    for (Segment segment : resource.getStatus().segments) {
      if (!segment.inSyncNodes().contains(cluster.nodeName())) {
        continue;
      }
      int end = Math.min(extents, extentsIn(segment.offsetBytes() + segment.lengthBytes()));
      int first = Math.min(end, extentsIn(segment.offsetBytes()));
      copy.extents(first, end)
          .forEach(
              extent -> {
                String pool = extent.pool().name();
                int cell = extent.index() / extentsPerCell;
                bytes.computeIfAbsent(pool, _ -> new long[cells])[cell] += Engine.EXTENT_BYTES;
                requests.computeIfAbsent(pool, _ -> new long[cells])[cell] += requestsOf(extent);
              });
    }
    return new HeatMap(
        (long) extentsPerCell * Engine.EXTENT_BYTES,
        bytes.entrySet().stream()
            .map(
                pool ->
                    new PoolCells(
                        pool.getKey(),
                        boxed(pool.getValue()),
                        boxed(requests.getOrDefault(pool.getKey(), new long[cells]))))
            .toList());
  }

  Load load(Duration time) throws InterruptedException {
    Map<String, Count> poolsBefore = poolCounts();
    Map<String, Count> volumesBefore = volumeCounts();
    long startNanos = System.nanoTime();
    Thread.sleep(time);
    double seconds = (System.nanoTime() - startNanos) / 1e9;
    return new Load(
        traffic(poolsBefore, poolCounts(), seconds),
        traffic(volumesBefore, volumeCounts(), seconds).stream()
            .filter(volume -> volume.requestsPerSecond() > 0)
            .sorted(Comparator.comparingDouble(Traffic::requestsPerSecond).reversed())
            .limit(Inspection.MAX_VOLUMES)
            .toList());
  }

  private Map<String, Count> poolCounts() {
    Map<String, Count> counts = new TreeMap<>();
    engine
        .pools()
        .forEach(p -> counts.put(p.name(), Count.of(p.stats().reads(), p.stats().writes())));
    return counts;
  }

  private Map<String, Count> volumeCounts() {
    Map<String, Count> counts = new TreeMap<>();
    volumes.get().forEach(v -> counts.put(v.name(), Count.of(v.reads(), v.writes())));
    return counts;
  }

  /** A volume's counters start again with each head. */
  private static List<Traffic> traffic(
      Map<String, Count> before, Map<String, Count> after, double seconds) {
    return after.entrySet().stream()
        .map(
            entry -> {
              Count last = entry.getValue();
              Count first = before.getOrDefault(entry.getKey(), last);
              long requests = last.requests() - first.requests();
              return requests <= 0
                  ? new Traffic(entry.getKey(), 0, 0)
                  : new Traffic(
                      entry.getKey(),
                      requests / seconds,
                      Math.max(0, last.seconds() - first.seconds()) / requests);
            })
        .toList();
  }

  private static long requestsOf(Extent extent) {
    Heat heat = extent.heatOr(new Heat());
    return (long) heat.lastShortRequests() + heat.runningShortRequests();
  }

  private static int extentsIn(long bytes) {
    return Math.toIntExact(Math.ceilDiv(bytes, Engine.EXTENT_BYTES));
  }

  private static List<Long> boxed(long[] values) {
    return Arrays.stream(values).boxed().toList();
  }
}
