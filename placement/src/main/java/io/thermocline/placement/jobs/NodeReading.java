package io.thermocline.placement.jobs;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Collectors;

/**
 * What is known of one node at one moment.
 *
 * @param pools those that work
 * @param volumeMeanSeconds the mean latency of each volume that had requests in the window
 */
public record NodeReading(
    Source source, List<PoolReading> pools, Map<String, Double> volumeMeanSeconds) {
  /** Where the latencies come from. */
  public enum Source {
    PROMETHEUS,
    AGENT,
    /** Prometheus answered, but with nothing fresh for this node. No move may rest on this. */
    STALE
  }

  /** Drops latencies that are not measurements, such as the NaN of an idle volume. */
  public NodeReading {
    pools = List.copyOf(pools);
    volumeMeanSeconds =
        volumeMeanSeconds.entrySet().stream()
            .filter(e -> isLatency(e.getValue()))
            .collect(Collectors.toUnmodifiableMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  public static boolean isLatency(double seconds) {
    return Double.isFinite(seconds) && seconds > 0;
  }

  public Optional<PoolReading> pool(String name) {
    return pools.stream().filter(pool -> pool.name().equals(name)).findFirst();
  }

  public OptionalDouble meanSecondsOf(String volume) {
    Double seconds = volumeMeanSeconds.get(volume);
    return seconds == null ? OptionalDouble.empty() : OptionalDouble.of(seconds);
  }

  /** Whether a simulated pool may be part of a volume's latency here. */
  public boolean simulated() {
    return pools.stream().anyMatch(PoolReading::simulated);
  }
}
