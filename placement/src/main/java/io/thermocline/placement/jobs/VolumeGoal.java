package io.thermocline.placement.jobs;

import io.thermocline.placement.tiering.Standing;
import java.time.Duration;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/** What a policy's rule asks for a volume. */
public record VolumeGoal(Pin pin, @Nullable Duration latencyTarget) {
  public static final VolumeGoal NONE = new VolumeGoal(Pin.NONE, null);

  /** The end of the tiers that a volume is held to. */
  public enum Pin {
    NONE,
    FAST,
    SLOW
  }

  /** Only a measurement can miss a target: an idle volume does not. */
  public boolean missedBy(OptionalDouble meanSeconds) {
    return latencyTarget != null
        && meanSeconds.isPresent()
        && meanSeconds.getAsDouble() > Thresholds.seconds(latencyTarget);
  }

  public Standing standing(OptionalDouble meanSeconds) {
    return switch (pin) {
      case FAST -> Standing.PINNED_FAST;
      case SLOW -> Standing.PINNED_SLOW;
      case NONE -> {
        if (latencyTarget == null) {
          yield Standing.NORMAL;
        }
        yield missedBy(meanSeconds) ? Standing.MISSING_TARGET : Standing.MEETING_TARGET;
      }
    };
  }
}
