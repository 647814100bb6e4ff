package io.thermocline.placement.tiering;

import static io.thermocline.placement.tiering.Cause.DISPLACED;
import static io.thermocline.placement.tiering.Cause.HOT;
import static io.thermocline.placement.tiering.Cause.LATENCY_TARGET;
import static io.thermocline.placement.tiering.Cause.LOW_SPACE;
import static io.thermocline.placement.tiering.Cause.PINNED;
import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.placement.heat.Heat;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** The fast pool holds 100 extents, so its watermarks are at 80 and 90. */
class PlannerTest {
  private static final Strategy SINGLE = new SinglePeriod(Duration.ofHours(1));
  private static final Strategy DUAL = new DualPeriod(Duration.ofDays(1), Duration.ofHours(1), 30);
  private static final List<Tier> TIERS = List.of(Tier.of("ssd"), Tier.of("hdd"));
  private static final TieringRules RULES = new TieringRules(SINGLE, TIERS, 10, 20, Map.of());

  private final ModelNode node = new ModelNode().pool("ssd", 100).pool("hdd", 1000);

  private static TieringRules with(String volume, Standing standing) {
    return new TieringRules(SINGLE, TIERS, 10, 20, Map.of(volume, standing));
  }

  private static TieringRules with(Tier... tiers) {
    return new TieringRules(SINGLE, List.of(tiers), 10, 20, Map.of());
  }

  private static Flow up(String volume, int extents, int requestsEach, Cause cause) {
    return new Flow(volume, "hdd", "ssd", extents, (long) extents * requestsEach, cause);
  }

  private static Flow down(String volume, int extents, int requestsEach, Cause cause) {
    return new Flow(volume, "ssd", "hdd", extents, (long) extents * requestsEach, cause);
  }

  @Test
  void theHottestOfAllVolumesFillTheTierUpToTheHighWatermark() {
    node.add(50, "a", "hdd", 0, 2).add(50, "b", "hdd", 0, 9).add(50, "c", "hdd", 0, 1);
    assertThat(node.step(RULES)).containsExactly(up("b", 50, 9, HOT), up("a", 30, 2, HOT));
  }

  @Test
  void idleExtentsStayWhereTheyAre() {
    node.add(40, "a", "ssd", 0, 0).add(200, "a", "hdd", 0, 0);
    assertThat(node.step(RULES)).isEmpty();
  }

  @Test
  void betweenTheWatermarksPromotionsAreSwapsForTheColdest() {
    node.add(75, "warm", "ssd", 0, 2).add(10, "cold", "ssd", 0, 1).add(7, "hot", "hdd", 0, 5);
    assertThat(node.step(RULES))
        .containsExactly(down("cold", 7, 1, DISPLACED), up("hot", 7, 5, HOT));
  }

  @Test
  void aResidentKeepsItsPlaceOnATie() {
    node.add(80, "a", "hdd", 0, 3).add(80, "b", "ssd", 0, 3).add(80, "c", "hdd", 0, 3);
    assertThat(node.step(RULES)).isEmpty();
  }

  @Test
  void belowTheLowWatermarkTheColdestGoDownToTheHighOne() {
    node.add(70, "warm", "ssd", 0, 2).add(20, "cold", "ssd", 0, 1);
    assertThat(node.step(RULES)).isEmpty();
    node.add(1, "warm", "ssd", 0, 2);
    assertThat(node.step(RULES)).containsExactly(down("cold", 11, 1, LOW_SPACE));
  }

  @Test
  void aDrainingTierGoesOnBetweenTheWatermarks() {
    node.add(85, "a", "ssd", 0, 1);
    assertThat(node.step(with(new Tier(List.of("ssd"), true), Tier.of("hdd"))))
        .containsExactly(down("a", 5, 1, LOW_SPACE));
  }

  @Test
  void theLongAreaHoldsThroughAQuietShortPeriod() {
    node.add(80, "daily", "ssd", 100, 0).add(80, "burst", "hdd", 0, 9);
    assertThat(node.plan(RULES).flows()).contains(up("burst", 80, 9, HOT));
    assertThat(node.step(new TieringRules(DUAL, TIERS, 10, 20, Map.of())))
        .containsExactly(down("daily", 24, 0, DISPLACED), up("burst", 24, 9, HOT));
  }

  @Test
  void theShortAreaUsesWhatTheLongOneLeaves() {
    node.add(10, "daily", "hdd", 100, 0).add(200, "burst", "hdd", 0, 9);
    assertThat(node.step(new TieringRules(DUAL, TIERS, 10, 20, Map.of())))
        .containsExactly(up("daily", 10, 0, HOT), up("burst", 70, 9, HOT));
  }

  @Test
  void aVolumePinnedFastComesFirstEvenWhenIdle() {
    node.add(80, "hot", "ssd", 0, 9).add(30, "pinned", "hdd", 0, 0);
    assertThat(node.step(with("pinned", Standing.PINNED_FAST)))
        .containsExactly(down("hot", 30, 9, DISPLACED), up("pinned", 30, 0, PINNED));
  }

  @Test
  void dataPinnedFastStaysBelowTheLowWatermark() {
    node.add(95, "pinned", "ssd", 0, 0).add(3, "hot", "ssd", 0, 9);
    assertThat(node.step(with("pinned", Standing.PINNED_FAST)))
        .containsExactly(down("hot", 3, 9, LOW_SPACE));
  }

  @Test
  void aVolumePinnedSlowGoesDownEvenWhenHot() {
    node.add(5, "pinned", "ssd", 0, 9).add(5, "pinned", "hdd", 0, 9);
    assertThat(node.step(with("pinned", Standing.PINNED_SLOW)))
        .containsExactly(down("pinned", 5, 9, PINNED));
  }

  @Test
  void aMissedTargetPutsExtentsInUseBeforeHotterOnes() {
    node.add(80, "hot", "ssd", 0, 9).add(20, "db", "hdd", 0, 1).add(20, "db", "hdd", 0, 0);
    assertThat(node.step(with("db", Standing.MISSING_TARGET)))
        .containsExactly(down("hot", 20, 9, DISPLACED), up("db", 20, 1, LATENCY_TARGET));
  }

  @Test
  void aMetTargetKeepsOnlyThePlacesInUse() {
    node.add(60, "db", "ssd", 0, 1).add(20, "db", "ssd", 0, 0).add(9, "db", "hdd", 0, 2);
    node.add(80, "hot", "hdd", 0, 9);
    assertThat(node.step(with("db", Standing.MEETING_TARGET)))
        .containsExactly(down("db", 20, 0, DISPLACED), up("hot", 20, 9, HOT));
  }

  @Test
  void swapsGoOnWhenTheSlowTierIsFull() {
    node.add(80, "cold", "ssd", 0, 0).add(60, "hot", "hdd", 0, 9).add(940, "cold", "hdd", 0, 0);
    node.settle(RULES);
    assertThat(node.extents)
        .filteredOn(e -> e.volume.equals("hot"))
        .allMatch(e -> e.pool.equals("ssd"));
    assertThat(node.used("ssd")).isLessThanOrEqualTo(90);
  }

  @Test
  void displacedDataPushesColderDataDownAnotherTier() {
    node.pool("nvme", 10);
    node.add(8, "warm", "nvme", 0, 5).add(80, "cold", "ssd", 0, 1).add(8, "hot", "hdd", 0, 9);
    assertThat(node.step(with(Tier.of("nvme"), Tier.of("ssd"), Tier.of("hdd"))))
        .containsExactly(
            new Flow("warm", "nvme", "ssd", 8, 40, DISPLACED),
            down("cold", 8, 1, DISPLACED),
            new Flow("hot", "hdd", "nvme", 8, 72, HOT));
  }

  @Test
  void displacedDataSkipsATierOfHotterData() {
    node.pool("nvme", 10);
    node.add(8, "cold", "nvme", 0, 0).add(80, "warm", "ssd", 0, 5).add(8, "hot", "hdd", 0, 9);
    assertThat(node.step(with(Tier.of("nvme"), Tier.of("ssd"), Tier.of("hdd"))))
        .containsExactly(
            new Flow("cold", "nvme", "hdd", 8, 0, DISPLACED),
            new Flow("hot", "hdd", "nvme", 8, 72, HOT));
  }

  @Test
  void thePoolsOfATierFillEvenly() {
    node.pool("ssd2", 50).add(200, "a", "hdd", 0, 1);
    node.step(with(Tier.of("ssd", "ssd2"), Tier.of("hdd")));
    assertThat(List.of(node.used("ssd"), node.used("ssd2"))).containsExactly(80L, 40L);
  }

  @Test
  void poolsThatTheRulesOrTheNodeLackTakeNoPart() {
    node.pool("other", 50).add(50, "a", "other", 0, 9).add(1, "a", "hdd", 0, 1);
    assertThat(node.step(with(Tier.of("gone"), Tier.of("ssd"), Tier.of("hdd"))))
        .containsExactly(up("a", 1, 1, HOT));
  }

  /** Prints its time, which is a measurement and not a condition. */
  @Test
  void fourMillionExtentsAreRanked() {
    int extents = 4_000_000;
    NodeSnapshot snapshot = new NodeSnapshot(1);
    int ssd = snapshot.addPool("ssd", extents / 4, extents / 5);
    int hdd = snapshot.addPool("hdd", 2L * extents, extents - extents / 5);
    int volume = snapshot.addVolume("a");
    SplittableRandom random = new SplittableRandom(1);
    long hotOnSlow = 0;
    for (int i = 0; i < extents; i++) {
      boolean hot = random.nextInt(10) == 0;
      Heat heat = new Heat();
      for (int n = random.nextInt(20) + (hot ? 20 : 0); n > 0; n--) {
        heat.record(false, 0, random.nextInt(3600));
      }
      heat.endLongPeriod();
      heat.endShortPeriod();
      snapshot.addExtent(volume, i, i % 5 == 0 ? ssd : hdd, heat);
      hotOnSlow += hot && i % 5 != 0 ? 1 : 0;
    }
    long startNanos = System.nanoTime();
    List<Flow> flows =
        Planner.plan(new TieringRules(DUAL, TIERS, 10, 20, Map.of()), snapshot).flows();
    System.out.printf(
        "planned 4 million extents in %d ms%n", (System.nanoTime() - startNanos) / 1_000_000);
    assertThat(flows).extracting(Flow::cause).containsExactly(DISPLACED, HOT);
    assertThat(flows.getLast().bytes())
        .isEqualTo(flows.getFirst().bytes())
        .isGreaterThan(hotOnSlow);
  }
}
