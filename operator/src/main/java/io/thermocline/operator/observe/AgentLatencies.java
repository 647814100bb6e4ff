package io.thermocline.operator.observe;

import io.thermocline.agentapi.v1.Figures;
import io.thermocline.agentapi.v1.PoolFigures;
import io.thermocline.agentapi.v1.Traffic;
import io.thermocline.agentapi.v1.VolumeFigures;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;

/** Turns one agent's running totals into mean latencies over the query window. */
final class AgentLatencies {
  /** Bounds the readings kept, however often the agent is asked. */
  private static final int READINGS_PER_WINDOW = 8;

  private record Reading(Instant time, Map<String, Traffic> pools, Map<String, Traffic> volumes) {}

  private final Duration window;
  private final Duration maxAge;
  private final Deque<Reading> readings = new ArrayDeque<>();

  AgentLatencies(Duration window, Duration round) {
    this.window = window;
    maxAge = window.plus(round.multipliedBy(3)).plusSeconds(1);
  }

  /**
   * The first reading, and the first after a gap or a restart, has nothing to compare with and
   * gives no means.
   */
  synchronized Latencies add(Figures figures, Instant now) {
    Reading reading =
        new Reading(
            now,
            figures.getPoolsList().stream()
                .collect(Collectors.toMap(PoolFigures::getName, PoolFigures::getTraffic)),
            figures.getVolumesList().stream()
                .collect(Collectors.toMap(VolumeFigures::getName, VolumeFigures::getTraffic)));
    readings.removeIf(old -> old.time().isBefore(now.minus(maxAge)) || old.time().isAfter(now));
    if (!readings.isEmpty() && restarted(readings.getLast(), reading)) {
      readings.clear();
    }
    // Of the readings from before the window, only the newest is needed.
    while (readings.stream().filter(old -> !old.time().isAfter(now.minus(window))).count() > 1) {
      readings.removeFirst();
    }
    Reading base = readings.isEmpty() ? reading : readings.getFirst();
    if (readings.isEmpty()
        || now.isAfter(readings.getLast().time().plus(window.dividedBy(READINGS_PER_WINDOW)))) {
      readings.addLast(reading);
    }
    return new Latencies(
        figures.getPoolsList().stream()
            .collect(Collectors.toMap(PoolFigures::getName, PoolFigures::getServiceSeconds)),
        means(base.pools(), reading.pools()),
        means(base.volumes(), reading.volumes()));
  }

  private static boolean restarted(Reading before, Reading after) {
    return after.pools().entrySet().stream()
        .anyMatch(
            pool ->
                pool.getValue().getRequests()
                    < before.pools().getOrDefault(pool.getKey(), pool.getValue()).getRequests());
  }

  private static Map<String, Double> means(
      Map<String, Traffic> before, Map<String, Traffic> after) {
    Map<String, Double> means = new HashMap<>();
    after.forEach(
        (name, total) -> {
          Traffic base = before.getOrDefault(name, Traffic.getDefaultInstance());
          long requests = total.getRequests() - base.getRequests();
          double seconds = total.getLatencySumSeconds() - base.getLatencySumSeconds();
          if (requests > 0 && seconds > 0) {
            means.put(name, seconds / requests);
          }
        });
    return means;
  }
}
