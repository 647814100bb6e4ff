package io.thermocline.placement.rebalance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.thermocline.placement.heat.Heat;
import io.thermocline.placement.heat.Load;
import java.util.List;
import org.junit.jupiter.api.Test;

class RangeSurveyTest {
  private static final long HUGE = 1L << 50;
  private static final Load BUSY = new Load(90, 10, 300, 100);

  @Test
  void idleExtentsAroundHotDataAreSummedUpExactly() {
    RangeSurvey survey = new RangeSurvey(List.of("hdd", "ssd"), HUGE, 120);
    for (int index = 0; index < 2048; index++) {
      Heat heat = new Heat();
      heat.record(false, 0, 1000 + index);
      survey.addExtent(index, index % 4 == 0 ? 0 : 1, index % 1024 == 601 ? BUSY : Load.NONE, heat);
      if (index % 1024 == 1023) {
        survey.endSegment("v", new Span(index - 1023, index + 1));
      }
    }

    List<RangeHeat> ranges = survey.ranges();

    assertThat(ranges)
        .hasSize(22)
        .allMatch(range -> range.bytes() == range.span().extents() * Span.EXTENT_BYTES)
        .allMatch(range -> range.lastAccessSeconds() == 999 + range.span().end())
        .allMatch(range -> range.span().extents() < 4 || range.pool().equals("ssd"))
        .filteredOn(range -> range.load().equals(BUSY))
        .extracting(RangeHeat::span)
        .containsExactly(new Span(601, 602), new Span(1625, 1626));
  }

  @Test
  void aSegmentIsHalvedDownToItsHotData() {
    RangeSurvey survey = new RangeSurvey(List.of("hdd", "ssd"), HUGE, 120);
    for (int index = 16; index < 32; index++) {
      Heat heat = new Heat();
      heat.record(false, 0, 1000 + index);
      survey.addExtent(index, index == 21 ? 1 : 0, index == 21 ? BUSY : Load.NONE, heat);
    }
    survey.endSegment("v", new Span(16, 32));
    survey.endSegment("v", new Span(40, 50));

    assertThat(survey.ranges())
        .extracting(RangeHeat::span, RangeHeat::pool, RangeHeat::load, RangeHeat::lastAccessSeconds)
        .containsExactly(
            tuple(new Span(16, 20), "hdd", Load.NONE, 1019L),
            tuple(new Span(20, 21), "hdd", Load.NONE, 1020L),
            tuple(new Span(21, 22), "ssd", BUSY, 1021L),
            tuple(new Span(22, 24), "hdd", Load.NONE, 1023L),
            tuple(new Span(24, 32), "hdd", Load.NONE, 1031L),
            tuple(new Span(40, 50), "", Load.NONE, 0L));
  }

  @Test
  void aLargeNodeGivesABoundedNumberOfRangesThatCoverAllOfIt() {
    int extents = 200_000;
    RangeSurvey survey = new RangeSurvey(List.of("hdd"), extents * Span.EXTENT_BYTES, 120);
    Heat heat = new Heat();
    for (int index = 0; index < extents; index++) {
      survey.addExtent(index, 0, index % 2000 == 7 ? BUSY : Load.NONE, heat);
      if (index % 2000 == 1999) {
        survey.endSegment("v", new Span(index - 1999, index + 1));
      }
    }

    List<RangeHeat> ranges = survey.ranges();

    assertThat(ranges).hasSize(RangeSurvey.MOST_SPLITS + 100);
    assertThat(ranges.stream().mapToInt(range -> range.span().extents()).sum()).isEqualTo(extents);
    assertThat(ranges.stream().mapToDouble(range -> range.load().requests()).sum())
        .isEqualTo(100 * BUSY.requests());
  }

  @Test
  void aHandfulOfRequestsIsNoLoadToGoBy() {
    RangeSurvey survey = new RangeSurvey(List.of("hdd"), HUGE, 120);
    for (int index = 0; index < 8; index++) {
      survey.addExtent(index, 0, new Load(0.01, 0, 0, 0.01), new Heat());
    }
    survey.endSegment("v", new Span(0, 8));

    assertThat(survey.ranges()).extracting(RangeHeat::load).containsExactly(Load.NONE);
  }

  @Test
  void onlyAsManyExtentsAsTheFastTierHoldsCanRiseLocally() {
    RangeSurvey survey = new RangeSurvey(List.of("hdd", "ssd"), HUGE, 120);
    for (int index = 0; index < 4; index++) {
      survey.addExtent(index, index == 0 ? 1 : 0, new Load(10 - index, 0, 0, 10), new Heat());
    }
    survey.endSegment("v", new Span(0, 4));

    survey.setFastTier(List.of("ssd"), 2);

    assertThat(survey.ranges())
        .extracting(RangeHeat::risesLocally)
        .containsExactly(false, true, false, false);
  }
}
