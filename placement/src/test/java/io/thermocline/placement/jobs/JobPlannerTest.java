package io.thermocline.placement.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.placement.jobs.NodeReading.Source;
import io.thermocline.placement.tiering.Cause;
import io.thermocline.placement.tiering.Flow;
import io.thermocline.placement.tiering.Pick;
import io.thermocline.placement.tiering.SinglePeriod;
import io.thermocline.placement.tiering.Standing;
import io.thermocline.placement.tiering.Tier;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JobPlannerTest {
  static final Schedule NEVER =
      new Schedule(
          List.of(new Schedule.Window(Set.of(), LocalTime.NOON, LocalTime.MIDNIGHT)),
          ZoneOffset.UTC);

  private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");
  private static final Thresholds THRESHOLDS =
      new Thresholds(Duration.ofMillis(1), 20, Duration.ofMinutes(5), 10, 20);
  private static final Flow HOT = flow("v", "hdd", "ssd", 64, Cause.HOT);
  private static final Flow LOW_SPACE = flow("w", "ssd", "hdd", 8, Cause.LOW_SPACE);

  private Source source = Source.PROMETHEUS;
  private double ssdMean = Double.NaN;
  private double midMean = Double.NaN;
  private double hddMean = 0.00812;
  private Map<String, Double> volumeMeans = Map.of();
  private Map<String, VolumeGoal> goals = Map.of();
  private History history = History.NONE;
  private Schedule schedule = Schedule.ALWAYS;

  @Test
  void aPromotionsReasonHasTheFiguresAndTheirSource() {
    assertThat(plan(HOT).moves())
        .containsExactly(
            new Decision.Move(
                HOT,
                Pick.HOTTEST,
                "This data is hot, with 900 requests in the last period, and Prometheus shows hdd at 8.12 ms (simulated), above waitAbove (1 ms), and ssd idle at 0.1 ms."));

    source = Source.AGENT;
    assertThat(plan(HOT).moves().getFirst().describe())
        .startsWith("64 MiB of v from hdd to ssd.")
        .contains("the agent shows");
  }

  @ParameterizedTest
  @ValueSource(doubles = {Double.NaN, Double.POSITIVE_INFINITY, 0, -1})
  void hotDataStaysWithoutAMeasurement(double mean) {
    hddMean = mean;
    assertNoMove(plan(HOT), "no requests at hdd");
  }

  @Test
  void hotDataStaysOnAPoolThatIsFastEnough() {
    hddMean = 0.001;
    assertNoMove(plan(HOT), "not above waitAbove (1 ms)");
  }

  @Test
  void hotDataStaysWhileTheFastPoolIsAsSlow() {
    ssdMean = 0.007;
    assertNoMove(plan(HOT), "would not gain 20%");
  }

  @Test
  void staleFiguresMoveNothingAtAll() {
    source = Source.STALE;
    assertNoMove(
        plan(HOT, LOW_SPACE, flow("p", "hdd", "ssd", 4, Cause.PINNED)), "no fresh figures");
  }

  @Test
  void pinsAndLowSpaceNeedNoLoad() {
    hddMean = Double.NaN;

    Decision decision = plan(flow("p", "hdd", "ssd", 4, Cause.PINNED), LOW_SPACE);

    assertThat(decision.moves())
        .extracting(m -> m.pick() + ": " + m.reason())
        .containsExactly(
            "COLDEST: The agent shows 5% free on the tier of ssd. Below 10%, its coldest data moves down until 20% is free.",
            "HOTTEST: The policy pins this volume to the fastest tier.");
  }

  @Test
  void aMissedTargetPromotesBelowWaitAbove() {
    hddMean = 0.0009;
    goals = Map.of("v", new VolumeGoal(VolumeGoal.Pin.NONE, Duration.ofNanos(500_000)));
    volumeMeans = Map.of("v", 0.0008);

    assertThat(plan(flow("v", "hdd", "ssd", 4, Cause.LATENCY_TARGET)).moves().getFirst().reason())
        .startsWith(
            "Volume v takes 0.8 ms (simulated) per request and misses its target of 0.5 ms.");
  }

  @Test
  void standingsFollowPinsAndMeasuredLatency() {
    VolumeGoal target = new VolumeGoal(VolumeGoal.Pin.NONE, Duration.ofMillis(2));
    goals =
        Map.of(
            "slow",
            target,
            "quick",
            target,
            "idle",
            target,
            "plain",
            VolumeGoal.NONE,
            "up",
            new VolumeGoal(VolumeGoal.Pin.FAST, null),
            "down",
            new VolumeGoal(VolumeGoal.Pin.SLOW, null));
    volumeMeans = Map.of("slow", 0.003, "quick", 0.002, "idle", Double.NaN, "plain", 1.0);

    assertThat(situation().rules(new SinglePeriod(Duration.ofHours(1))).standings())
        .isEqualTo(
            Map.of(
                "slow",
                Standing.MISSING_TARGET,
                "quick",
                Standing.MEETING_TARGET,
                "idle",
                Standing.MEETING_TARGET,
                "plain",
                Standing.NORMAL,
                "up",
                Standing.PINNED_FAST,
                "down",
                Standing.PINNED_SLOW));
    assertThat(situation().missedTargets()).singleElement().asString().startsWith("Volume slow ");
  }

  @Test
  void displacementGoesOnlyAsFarAsItsPromotions() {
    Flow refused = flow("m", "mid", "ssd", 16, Cause.HOT);
    Flow displaced = flow("c", "ssd", "mid", 40, Cause.DISPLACED);
    Flow displacedInTurn = flow("d", "mid", "hdd", 40, Cause.DISPLACED);

    assertThat(plan(HOT, refused, displaced, displacedInTurn).moves())
        .extracting(m -> m.flow().volume() + " " + (m.flow().bytes() >> 20))
        .containsExactly("d 24", "c 24", "v 64");
    assertThat(plan(refused, displaced, displacedInTurn, LOW_SPACE).moves())
        .extracting(Decision.Move::flow)
        .containsExactly(LOW_SPACE);

    midMean = 0.002;
    assertThat(plan(refused, displaced).moves())
        .extracting(m -> m.flow().bytes() >> 20)
        .containsExactly(16L, 16L);
  }

  @Test
  void openJobsAndClosedWindowsHoldEverything() {
    history = new History(1, null, false);
    assertNoMove(plan(HOT, LOW_SPACE), "1 open job");

    history = History.NONE;
    schedule = NEVER;
    assertNoMove(plan(HOT, LOW_SPACE), "time window");
  }

  @Test
  void theCooldownHoldsAllButMovesThatFreeSpace() {
    history = new History(0, NOW.minusSeconds(299), false);
    assertNoMove(plan(HOT), "cooldown");
    assertThat(plan(HOT, LOW_SPACE).moves())
        .extracting(Decision.Move::flow)
        .containsExactly(LOW_SPACE);

    history = new History(0, NOW.minusSeconds(299), true);
    assertNoMove(plan(LOW_SPACE), "cooldown");

    history = new History(0, NOW.minusSeconds(300), true);
    assertThat(plan(HOT, LOW_SPACE).moves()).hasSize(2);
  }

  @Test
  void ofTooManyFlowsTheHottestGo() {
    Flow[] flows =
        IntStream.range(0, 100)
            .mapToObj(i -> new Flow("v" + i, "hdd", "ssd", 1 << 22, i, Cause.HOT))
            .toArray(Flow[]::new);

    assertThat(plan(flows).moves())
        .hasSize(JobPlanner.MAX_FLOWS)
        .allMatch(m -> m.flow().requests() >= 100 - JobPlanner.MAX_FLOWS);
  }

  @Test
  void ignoresFlowsOfUnknownPools() {
    assertNoMove(plan(flow("v", "gone", "ssd", 4, Cause.PINNED)), "Nothing needs to move");
  }

  private static void assertNoMove(Decision decision, String why) {
    assertThat(decision.moves()).isEmpty();
    assertThat(decision.summary()).contains(why);
  }

  private Decision plan(Flow... flows) {
    return JobPlanner.plan(situation(), List.of(flows), history, schedule, NOW);
  }

  private Situation situation() {
    List<PoolReading> pools =
        List.of(
            new PoolReading("ssd", 100, 95, 0.0001, ssdMean, false),
            new PoolReading("mid", 100, 0, 0.0005, midMean, false),
            new PoolReading("hdd", 100, 0, 0.008, hddMean, true));
    return new Situation(
        new NodeReading(source, pools, volumeMeans),
        List.of(Tier.of("ssd"), Tier.of("mid"), Tier.of("hdd")),
        THRESHOLDS,
        goals);
  }

  private static Flow flow(String volume, String from, String to, long mebibytes, Cause cause) {
    return new Flow(volume, from, to, mebibytes << 20, 900, cause);
  }
}
