package io.thermocline.engine.disk;

import java.time.Duration;

/**
 * A made-up speed, by which a file on a fast disk can stand in for a slow disk.
 *
 * @param latency what every request takes, on top of its transfer at 150 MB/s
 * @param queueDepth how many requests are served at once; the rest wait in order
 */
public record Simulation(Duration latency, int queueDepth) {
  public Simulation {
    if (latency.isNegative() || latency.compareTo(Duration.ofSeconds(10)) > 0) {
      throw new IllegalArgumentException("a simulated latency must be between 0 and 10 seconds");
    }
    if (queueDepth < 1) {
      throw new IllegalArgumentException("a simulated queue depth must be at least 1");
    }
  }
}
