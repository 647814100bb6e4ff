package io.thermocline.placement.tiering;

import io.thermocline.placement.heat.Heat;
import java.time.Duration;
import java.util.List;

/** Gives a tier to the extents that had the most requests in the last complete period. */
public record SinglePeriod(Duration period) implements Strategy {
  public SinglePeriod {
    if (period.toMillis() < 1) {
      throw new IllegalArgumentException("the period must be 1 ms or longer, but is " + period);
    }
  }

  @Override
  public Duration shortPeriod() {
    return period;
  }

  @Override
  public Duration longPeriod() {
    return period;
  }

  @Override
  public List<Area> areas() {
    return List.of(new Area(100, Heat::lastShortRequests));
  }
}
