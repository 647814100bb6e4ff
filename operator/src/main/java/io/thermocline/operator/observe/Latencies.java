package io.thermocline.operator.observe;

import java.util.HashMap;
import java.util.Map;

/** One node's latencies from one source, in seconds by pool or volume name. NaN means idle. */
record Latencies(
    Map<String, Double> poolService, Map<String, Double> poolMean, Map<String, Double> volumeMean) {
  static Latencies none() {
    return new Latencies(new HashMap<>(), new HashMap<>(), new HashMap<>());
  }
}
