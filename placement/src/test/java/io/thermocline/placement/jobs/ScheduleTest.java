package io.thermocline.placement.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScheduleTest {
  @ParameterizedTest
  @CsvSource({
    // 2 January 2026 is a Friday. Berlin is one hour ahead in winter, and two in summer.
    "09:00, 17:00, 2026-01-02T07:59:59Z, false",
    "09:00, 17:00, 2026-01-02T08:00:00Z, true",
    "09:00, 17:00, 2026-01-02T16:00:00Z, false",
    "09:00, 17:00, 2026-01-03T12:00:00Z, false",
    "09:00, 17:00, 2026-07-03T07:00:00Z, true",
    "22:00, 06:00, 2026-01-02T02:00:00Z, false",
    "22:00, 06:00, 2026-01-02T21:00:00Z, true",
    "22:00, 06:00, 2026-01-03T04:59:59Z, true",
    "22:00, 06:00, 2026-01-03T05:00:00Z, false",
    "22:00, 06:00, 2026-01-03T22:00:00Z, false",
    "00:00, 00:00, 2026-01-01T23:00:00Z, true",
    "00:00, 00:00, 2026-01-02T22:59:59Z, true",
    "00:00, 00:00, 2026-01-02T23:00:00Z, false",
  })
  void aFridayWindowFollowsItsZoneAndRunsPastMidnight(
      LocalTime start, LocalTime end, Instant now, boolean open) {
    Schedule schedule =
        new Schedule(
            List.of(new Schedule.Window(Set.of(DayOfWeek.FRIDAY), start, end)),
            ZoneId.of("Europe/Berlin"));

    assertThat(schedule.isOpen(now)).isEqualTo(open);
  }
}
