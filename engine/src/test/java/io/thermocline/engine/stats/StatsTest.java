package io.thermocline.engine.stats;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import org.junit.jupiter.api.Test;

class StatsTest {
  @Test
  void aHistogramCountsEachRequestFromItsOwnBoundUp() {
    LatencyHistogram histogram = new LatencyHistogram();
    histogram.record(50_000);
    histogram.record(50_001);
    histogram.record(60_000_000_000L);

    assertThat(LatencyHistogram.upperBoundsSeconds()).startsWith(50e-6, 100e-6);
    assertThat(histogram.cumulativeCounts()).startsWith(1, 2, 2).endsWith(2, 3);
    assertThat(histogram.sumSeconds()).isEqualTo(60.000100001);
  }

  @Test
  void serviceTimeShrugsOffOneStallAndFollowsALastingChange() {
    PoolStats stats = new PoolStats(100_000);

    stats.sampleServiceTime(5_000_000_000L);
    assertThat(stats.serviceSeconds()).isLessThan(120e-6);

    for (int i = 0; i < 200; i++) {
      stats.sampleServiceTime(8_000_000);
    }
    assertThat(stats.serviceSeconds()).isCloseTo(8e-3, withinPercentage(5));
  }
}
