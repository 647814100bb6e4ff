package io.thermocline.placement.jobs;

/**
 * One pool's figures.
 *
 * @param serviceSeconds what a small request takes when it meets no queue
 * @param meanSeconds what the window's requests took, queueing included; NaN if there were none
 */
public record PoolReading(
    String name,
    long capacityBytes,
    long usedBytes,
    double serviceSeconds,
    double meanSeconds,
    boolean simulated) {
  boolean measured() {
    return NodeReading.isLatency(meanSeconds);
  }

  /** What a request sent there now can expect. */
  double expectedSeconds() {
    return measured() ? meanSeconds : serviceSeconds;
  }
}
