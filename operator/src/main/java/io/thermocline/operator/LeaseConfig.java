package io.thermocline.operator;

import java.time.Duration;

/**
 * The Lease by which replicas of the operator agree on a leader.
 *
 * @param host what the Lease shows as its holder, before a unique suffix
 * @param duration how long after a leader's death another takes over
 */
public record LeaseConfig(String namespace, String host, Duration duration) {
  public static final String NAME = "thermocline-operator";

  /** The usual 15 seconds. */
  public static LeaseConfig in(String namespace, String host) {
    return new LeaseConfig(namespace, host, Duration.ofSeconds(15));
  }

  Duration renewDeadline() {
    return duration.multipliedBy(2).dividedBy(3);
  }

  Duration retryPeriod() {
    return duration.multipliedBy(2).dividedBy(15);
  }
}
