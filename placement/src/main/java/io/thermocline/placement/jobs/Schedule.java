package io.thermocline.placement.jobs;

import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Set;

/** When jobs may run: always if there are no windows, else by the wall clock of a time zone. */
public record Schedule(List<Window> windows, ZoneId zone) {
  public static final Schedule ALWAYS = new Schedule(List.of(), ZoneOffset.UTC);

  /**
   * From {@code start}, on one of {@code days}, until just before {@code end}. An end that is not
   * after the start is on the next day.
   */
  public record Window(Set<DayOfWeek> days, LocalTime start, LocalTime end) {
    public Window {
      days = Set.copyOf(days);
    }

    boolean contains(DayOfWeek day, LocalTime time) {
      boolean openedToday = days.contains(day) && !time.isBefore(start);
      if (end.isAfter(start)) {
        return openedToday && time.isBefore(end);
      }
      return openedToday || (days.contains(day.minus(1)) && time.isBefore(end));
    }
  }

  public Schedule {
    windows = List.copyOf(windows);
  }

  public boolean isOpen(Instant now) {
    ZonedDateTime local = now.atZone(zone);
    return windows.isEmpty()
        || windows.stream().anyMatch(w -> w.contains(local.getDayOfWeek(), local.toLocalTime()));
  }
}
