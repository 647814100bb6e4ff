package io.thermocline.placement.jobs;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A node's earlier jobs, as far as they bear on new ones.
 *
 * @param lastEnd when the last one ended, if there was one
 * @param fruitless one of the last round's jobs failed or moved nothing
 */
public record History(int openJobs, @Nullable Instant lastEnd, boolean fruitless) {
  public static final History NONE = new History(0, null, false);

  boolean coolingDown(Duration cooldown, Instant now) {
    return lastEnd != null && !cooldown.isZero() && now.isBefore(lastEnd.plus(cooldown));
  }
}
