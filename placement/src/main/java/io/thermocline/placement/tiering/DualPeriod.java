package io.thermocline.placement.tiering;

import io.thermocline.placement.heat.Heat;
import java.time.Duration;
import java.util.List;

/**
 * Splits a tier in two, after Hayashi and Komoda (ICEIS 2013). One area goes to the extents that
 * had the most requests in the last long period, so a quiet hour does not cost them their place.
 * Whatever that area leaves goes to the busiest of the others in the last short period.
 */
public record DualPeriod(Duration longPeriod, Duration shortPeriod, int shortSharePercent)
    implements Strategy {
  public DualPeriod {
    if (shortPeriod.toMillis() < 1) {
      throw new IllegalArgumentException(
          "the short period must be 1 ms or longer, but is " + shortPeriod);
    }
    if (longPeriod.compareTo(shortPeriod) < 0) {
      throw new IllegalArgumentException(
          "the long period (%s) is shorter than the short one (%s)"
              .formatted(longPeriod, shortPeriod));
    }
    if (shortSharePercent < 0 || shortSharePercent > 100) {
      throw new IllegalArgumentException(
          "the short period's share must be 0 to 100 percent, but is " + shortSharePercent);
    }
  }

  @Override
  public List<Area> areas() {
    return List.of(
        new Area(100 - shortSharePercent, Heat::lastLongRequests),
        new Area(100, Heat::lastShortRequests));
  }
}
