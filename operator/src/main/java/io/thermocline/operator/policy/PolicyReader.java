package io.thermocline.operator.policy;

import io.thermocline.crds.MigrationLimits;
import io.thermocline.crds.Selector;
import io.thermocline.crds.TieringPolicySpec;
import io.thermocline.crds.units.Durations;
import io.thermocline.crds.units.Quantities;
import io.thermocline.placement.jobs.Schedule;
import io.thermocline.placement.jobs.Thresholds;
import io.thermocline.placement.jobs.VolumeGoal;
import io.thermocline.placement.jobs.VolumeGoal.Pin;
import io.thermocline.placement.tiering.DualPeriod;
import io.thermocline.placement.tiering.SinglePeriod;
import io.thermocline.placement.tiering.Strategy;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;

/**
 * Reads a TieringPolicy's spec. It repeats the schema's checks, for API servers that ran none, and
 * adds those that CEL cannot make.
 */
public final class PolicyReader {
  private static final Duration SHORTEST_PERIOD = Duration.ofSeconds(1);
  private static final List<String> DAYS = List.of("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun");

  private PolicyReader() {}

  /** Throws {@link InvalidPolicyException} for the first mistake. */
  public static Policy read(TieringPolicySpec spec) {
    check(spec.nodeSelector, "nodeSelector");
    MigrationLimits migration = spec.migration;
    long budget =
        parse("migration.maxBytesPerSecond", () -> Quantities.bytes(migration.maxBytesPerSecond));
    require(
        budget > 0,
        "migration.maxBytesPerSecond",
        "must be above zero; to make no jobs, set dryRun");
    return new Policy(
        strategy(spec),
        thresholds(spec),
        budget,
        within(migration.maxJobsPerNode, 1, 16, "migration.maxJobsPerNode"),
        schedule(migration),
        rules(spec.volumes),
        spec.dryRun);
  }

  private static Strategy strategy(TieringPolicySpec spec) {
    Duration single = period(spec.singlePeriod.period, "singlePeriod.period");
    Duration longPeriod = period(spec.dualPeriod.longPeriod, "dualPeriod.long");
    Duration shortPeriod = period(spec.dualPeriod.shortPeriod, "dualPeriod.short");
    require(
        shortPeriod.compareTo(longPeriod) < 0,
        "dualPeriod",
        "short (%s) must be shorter than long (%s)"
            .formatted(spec.dualPeriod.shortPeriod, spec.dualPeriod.longPeriod));
    int share = within(spec.dualPeriod.shortSharePercent, 0, 100, "dualPeriod.shortSharePercent");
    return switch (spec.strategy) {
      case "DualPeriod" -> new DualPeriod(longPeriod, shortPeriod, share);
      case "SinglePeriod" -> new SinglePeriod(single);
      default ->
          throw new InvalidPolicyException(
              "strategy", spec.strategy + " is not known: write DualPeriod or SinglePeriod");
    };
  }

  private static Thresholds thresholds(TieringPolicySpec spec) {
    int low = within(spec.freeSpace.lowPercent, 0, 99, "freeSpace.lowPercent");
    int high = within(spec.freeSpace.highPercent, 1, 99, "freeSpace.highPercent");
    require(
        low < high,
        "freeSpace",
        "lowPercent (%d) must be below highPercent (%d)".formatted(low, high));
    return new Thresholds(
        duration(spec.rebalance.waitAbove, "rebalance.waitAbove"),
        within(spec.rebalance.tierGapPercent, 0, 1000, "rebalance.tierGapPercent"),
        duration(spec.rebalance.cooldown, "rebalance.cooldown"),
        low,
        high);
  }

  private static Schedule schedule(MigrationLimits migration) {
    require(
        ZoneId.getAvailableZoneIds().contains(migration.timeZone),
        "migration.timeZone",
        migration.timeZone + " is not known: write an IANA name, such as Europe/Berlin or UTC");
    List<Schedule.Window> windows = new ArrayList<>();
    for (MigrationLimits.Window window : migration.windows) {
      String field = "migration.windows[" + windows.size() + "]";
      require(
          !window.start.equals(window.end),
          field,
          "start and end must differ; for a whole day, write 00:00 to 24:00");
      Set<DayOfWeek> days = EnumSet.noneOf(DayOfWeek.class);
      for (String day : window.days.isEmpty() ? DAYS : window.days) {
        require(DAYS.contains(day), field + ".days", day + " is not one of " + DAYS);
        days.add(DayOfWeek.of(DAYS.indexOf(day) + 1));
      }
      LocalTime end =
          window.end.equals("24:00") ? LocalTime.MIDNIGHT : time(window.end, field + ".end");
      windows.add(new Schedule.Window(days, time(window.start, field + ".start"), end));
    }
    return new Schedule(windows, ZoneId.of(migration.timeZone));
  }

  private static List<Policy.Rule> rules(List<TieringPolicySpec.VolumeRule> written) {
    List<Policy.Rule> rules = new ArrayList<>();
    for (TieringPolicySpec.VolumeRule each : written) {
      String field = "volumes[" + rules.size() + "]";
      check(each.selector, field + ".selector");
      Policy.Rule rule = new Policy.Rule(each.selector, each.namespace, goal(each, field));
      for (int earlier = 0; earlier < rules.size(); earlier++) {
        require(
            !overrules(rules.get(earlier), rule),
            field,
            "can never apply, since volumes[%d] takes all of its claims and asks for something else: put the narrower rule first, or merge them"
                .formatted(earlier));
      }
      rules.add(rule);
    }
    return rules;
  }

  private static VolumeGoal goal(TieringPolicySpec.VolumeRule rule, String field) {
    Pin pin =
        switch (rule.pin) {
          case null -> Pin.NONE;
          case "Fast" -> Pin.FAST;
          case "Slow" -> Pin.SLOW;
          default ->
              throw new InvalidPolicyException(
                  field + ".pin", rule.pin + " is not known: write Fast or Slow");
        };
    if (rule.latencyTarget == null) {
      return new VolumeGoal(pin, null);
    }
    Duration target = duration(rule.latencyTarget, field + ".latencyTarget");
    require(target.isPositive(), field + ".latencyTarget", "must be above zero");
    require(
        pin != Pin.SLOW,
        field,
        "pin: Slow keeps a volume off the fast tier, so nothing could be done for its latencyTarget: remove one of them");
    return new VolumeGoal(pin, target);
  }

  /** Whether {@code first} plainly selects every claim that {@code later} does, to another end. */
  private static boolean overrules(Policy.Rule first, Policy.Rule later) {
    return !first.goal().equals(later.goal())
        && (first.namespace() == null || first.namespace().equals(later.namespace()))
        && requirements(later.selector()).containsAll(requirements(first.selector()));
  }

  private static Set<List<Object>> requirements(Selector selector) {
    Set<List<Object>> all = new HashSet<>();
    selector.matchLabels.forEach(
        (key, value) -> all.add(List.of(key, "In", Collections.singleton(value))));
    selector.matchExpressions.forEach(
        r -> all.add(List.of(r.key, r.operator, new HashSet<>(r.values))));
    return all;
  }

  private static void check(Selector selector, String field) {
    for (Selector.Requirement requirement : selector.matchExpressions) {
      boolean takesValues = List.of("In", "NotIn").contains(requirement.operator);
      require(
          takesValues || List.of("Exists", "DoesNotExist").contains(requirement.operator),
          field,
          requirement.operator + " is not an operator: write In, NotIn, Exists or DoesNotExist");
      require(
          takesValues != requirement.values.isEmpty(),
          field,
          "In and NotIn need values; Exists and DoesNotExist take none");
    }
  }

  private static LocalTime time(String text, String field) {
    require(
        text.matches("([01][0-9]|2[0-3]):[0-5][0-9]"),
        field,
        "\"" + text + "\" is not a time: write \"HH:MM\"");
    return LocalTime.parse(text);
  }

  private static Duration period(String text, String field) {
    Duration period = duration(text, field);
    require(period.compareTo(SHORTEST_PERIOD) >= 0, field, "must be at least 1s");
    return period;
  }

  private static Duration duration(String text, String field) {
    return parse(field, () -> Durations.parse(text));
  }

  private static int within(int value, int least, int most, String field) {
    require(
        value >= least && value <= most,
        field,
        "must be %d to %d, but is %d".formatted(least, most, value));
    return value;
  }

  private static <T> T parse(String field, Supplier<T> parser) {
    try {
      return parser.get();
    } catch (IllegalArgumentException e) {
      throw new InvalidPolicyException(field, String.valueOf(e.getMessage()));
    }
  }

  private static void require(boolean holds, String field, String problem) {
    if (!holds) {
      throw new InvalidPolicyException(field, problem);
    }
  }
}
