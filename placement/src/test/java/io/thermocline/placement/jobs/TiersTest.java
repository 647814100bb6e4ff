package io.thermocline.placement.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.placement.tiering.Tier;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class TiersTest {
  private static final Thresholds THRESHOLDS =
      new Thresholds(Duration.ZERO, 20, Duration.ZERO, 10, 20);

  @Test
  void poolsWithinTheGapOfATiersFastestShareIt() {
    assertThat(
            group(
                List.of(),
                pool("hdd", 80, 0),
                pool("c", 1.3, 0),
                pool("b", 1.15, 0),
                pool("a", 1, 0),
                pool("unknown", Double.NaN, 0)))
        .containsExactly(Tier.of("a", "b"), Tier.of("c"), Tier.of("hdd"));
  }

  @Test
  void aQueueDoesNotMakeAnSsdTheSlowTier() {
    PoolReading busySsd = new PoolReading("ssd", 100, 0, 0.0001, 0.020, false);

    assertThat(group(List.of(), pool("hdd", 0.008, 0), busySsd))
        .containsExactly(Tier.of("ssd"), Tier.of("hdd"));
  }

  @Test
  void noiseAroundTheGapChangesNoTier() {
    List<Tier> apart = List.of(Tier.of("a"), Tier.of("b"));
    List<Tier> together = List.of(Tier.of("a", "b"));

    assertThat(group(apart, pool("a", 1, 0), pool("b", 1.15, 0))).isEqualTo(apart);
    assertThat(group(apart, pool("a", 1, 0), pool("b", 1.05, 0))).isEqualTo(together);
    assertThat(group(together, pool("a", 1, 0), pool("b", 1.25, 0))).isEqualTo(together);
    assertThat(group(together, pool("a", 1, 0), pool("b", 1.35, 0))).isEqualTo(apart);
  }

  @Test
  void followsPoolsThatComeGoOrTurnSlow() {
    List<Tier> before = List.of(Tier.of("a"), Tier.of("b"));

    assertThat(group(before, pool("a", 9, 0), pool("b", 2, 0)))
        .containsExactly(Tier.of("b"), Tier.of("a"));
    assertThat(group(before, pool("b", 2, 0))).containsExactly(Tier.of("b"));
    assertThat(group(before, pool("a", 1, 0), pool("b", 2, 0), pool("c", 2, 0)))
        .containsExactly(Tier.of("a"), Tier.of("b", "c"));
  }

  @Test
  void drainsFromBelowTheLowWatermarkUntilTheHighOne() {
    List<Tier> tiers = List.of();
    List<Boolean> draining = new ArrayList<>();
    for (long used : new long[] {85, 90, 91, 85, 81, 80, 85}) {
      tiers = group(tiers, pool("ssd", 1, used), pool("hdd", 80, 99));
      draining.add(tiers.getFirst().draining());
      assertThat(tiers.getLast().draining())
          .as("the slowest tier has nowhere to drain to")
          .isFalse();
    }

    assertThat(draining).containsExactly(false, false, true, true, true, false, false);
  }

  private static List<Tier> group(List<Tier> previous, PoolReading... pools) {
    return Tiers.group(
        new NodeReading(NodeReading.Source.AGENT, List.of(pools), Map.of()), THRESHOLDS, previous);
  }

  private static PoolReading pool(String name, double serviceSeconds, long used) {
    return new PoolReading(name, 100, used, serviceSeconds, Double.NaN, false);
  }
}
