package io.thermocline.engine.tiering;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.thermocline.engine.Engine;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.pool.PoolConfig;
import io.thermocline.engine.volume.Extent;
import io.thermocline.engine.volume.MoveBudget;
import io.thermocline.engine.volume.Volume;
import io.thermocline.placement.tiering.Cause;
import io.thermocline.placement.tiering.DualPeriod;
import io.thermocline.placement.tiering.Flow;
import io.thermocline.placement.tiering.Pick;
import io.thermocline.placement.tiering.Standing;
import io.thermocline.placement.tiering.Tier;
import io.thermocline.placement.tiering.TieringRules;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The fast pool holds five extents, four at its high watermark. All ten start on the slow one. */
class NodeTieringTest {
  private static final long EXTENT = Engine.EXTENT_BYTES;
  private static final TieringRules RULES = rules(Standing.NORMAL);

  @TempDir Path folder;
  private final MemorySegment page = Arena.ofAuto().allocate(4096, 4096);
  private volatile Instant now = Instant.parse("2025-01-01T00:30:00Z");
  private Engine engine;
  private Pool fast;
  private Pool slow;
  private Volume volume;
  private NodeTiering tiering;

  private static TieringRules rules(Standing standing) {
    return new TieringRules(
        new DualPeriod(Duration.ofDays(1), Duration.ofHours(1), 50),
        List.of(Tier.of("fast"), Tier.of("slow")),
        10,
        20,
        Map.of("v", standing));
  }

  private void open() throws IOException {
    engine = new Engine(() -> now);
    fast =
        engine.addPool(new PoolConfig("fast", folder.resolve("f"), 6 * EXTENT, false, null, null));
    slow =
        engine.addPool(new PoolConfig("slow", folder.resolve("s"), 30 * EXTENT, false, null, null));
    volume = engine.createVolume("v", 12 * EXTENT);
    tiering = new NodeTiering(engine, () -> now);
  }

  @BeforeEach
  void fillTheSlowPoolAndLetItCool() throws IOException {
    open();
    tiering.survey(rules(Standing.PINNED_SLOW));
    for (int extent = 0; extent < 10; extent++) {
      volume.write(extent * EXTENT, page, 0, 4096);
    }
    for (int day = 0; day < 2; day++) {
      surveyAfter(Duration.ofDays(1), rules(Standing.PINNED_SLOW));
    }
    assertThat(fast.usedBytes()).isZero();
  }

  @AfterEach
  void close() throws IOException {
    engine.close();
  }

  private List<Flow> surveyAfter(Duration time, TieringRules rules) {
    now = now.plus(time);
    return tiering.survey(rules);
  }

  private void read(int times, int... extents) throws IOException {
    for (int extent : extents) {
      for (int i = 0; i < times; i++) {
        volume.read(extent * EXTENT, page, 0, 4096);
      }
    }
  }

  private long run(Pool from, Pool to, long bytes, Pick pick) throws IOException {
    return tiering.run(volume, from, to, bytes, pick, MoveBudget.unlimited(), _ -> {});
  }

  private List<Integer> onFast() {
    return volume.extents().stream().filter(e -> e.pool().equals(fast)).map(Extent::index).toList();
  }

  @Test
  void requestsCountOnceTheirPeriodHasEnded() throws IOException {
    read(3, 2, 7);
    assertThat(surveyAfter(Duration.ofMinutes(29), RULES)).isEmpty();
    assertThat(surveyAfter(Duration.ofMinutes(1), RULES))
        .containsExactly(new Flow("v", "slow", "fast", 2 * EXTENT, 6, Cause.HOT));
  }

  @Test
  void hoursWithoutASurveyDoNotReadAsIdle() throws IOException {
    read(3, 2);
    assertThat(surveyAfter(Duration.ofHours(5), RULES))
        .extracting(Flow::requests)
        .containsExactly(3L);
  }

  @Test
  void aRestartChangesNoSurvey() throws IOException {
    read(3, 2, 7);
    List<Flow> before = surveyAfter(Duration.ofHours(1), RULES);
    engine.close();
    open();
    assertThat(tiering.survey(RULES)).isNotEmpty().isEqualTo(before);
  }

  @Test
  void aRunMovesWhatTheStrategyChoseAndNotJustTheLatest() throws IOException {
    read(9, 0, 1);
    surveyAfter(Duration.ofDays(1), RULES);
    read(5, 4, 5);
    read(4, 6, 7);
    Flow flow = surveyAfter(Duration.ofHours(1), RULES).getFirst();
    List<Long> progress = new ArrayList<>();
    tiering.run(
        volume, slow, fast, flow.bytes(), Pick.HOTTEST, MoveBudget.unlimited(), progress::add);
    assertThat(onFast()).containsExactly(0, 1, 4, 5);
    assertThat(progress).containsExactly(EXTENT, 2 * EXTENT, 3 * EXTENT, 4 * EXTENT);
    assertThat(tiering.survey(RULES)).isEmpty();
  }

  @Test
  void withNoSurveyARunGoesByPlainHeatAndEndsWhenNothingIsLeft() throws IOException {
    tiering = new NodeTiering(engine, () -> now);
    read(2, 3);
    read(5, 8);
    assertThat(run(slow, fast, EXTENT + 1, Pick.HOTTEST)).isEqualTo(2 * EXTENT);
    assertThat(onFast()).containsExactly(3, 8);
    run(fast, slow, EXTENT, Pick.COLDEST);
    assertThat(onFast()).containsExactly(8);
    assertThat(run(fast, slow, Long.MAX_VALUE, Pick.COLDEST)).isEqualTo(EXTENT);
  }

  @Test
  void newExtentsGoToTheFastPoolOnceThePinIsGone() throws IOException {
    tiering.survey(RULES);
    volume.write(10 * EXTENT, page, 0, 4096);
    assertThat(onFast()).containsExactly(10);
  }

  @Test
  void withNoClusterTheFastPoolFollowsTheLoad() {
    try (var _ = new LocalTiering(engine, Duration.ofMillis(50))) {
      for (int[] hot : new int[][] {{0, 1, 2, 3}, {6, 7, 8, 9}}) {
        await()
            .atMost(Duration.ofMinutes(1))
            .pollInterval(Duration.ofMillis(5))
            .untilAsserted(
                () -> {
                  read(2, hot);
                  assertThat(onFast()).containsExactly(hot[0], hot[1], hot[2], hot[3]);
                });
      }
    }
  }
}
