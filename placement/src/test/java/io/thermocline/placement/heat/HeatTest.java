package io.thermocline.placement.heat;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class HeatTest {
  private static void endBothPeriods(Heat heat) {
    heat.endShortPeriod();
    heat.endLongPeriod();
  }

  @Test
  void itFadesOnceNoPeriodHasARequestAndKeepsItsTotals() {
    Heat heat = new Heat();
    assertThat(heat.hasFaded()).isTrue();
    heat.record(true, 3, 100);
    endBothPeriods(heat);
    assertThat(heat.hasFaded()).isFalse();
    assertThat(heat.lastLongRequests()).isOne();

    endBothPeriods(heat);

    Heat restored = new Heat();
    restored.copyFrom(heat);
    assertThat(List.of(heat, restored))
        .allMatch(Heat::hasFaded)
        .allMatch(h -> h.writes() == 1 && h.lastAccessSeconds() == 100 && h.meanQueueLength() == 3);
    heat.record(false, 0, 200);
    assertThat(heat.runningShortRequests()).isOne();
  }

  @Test
  void aForecastOrALoadThatIsStillReportedKeepsItFromFading() {
    Heat forecast = new Heat();
    forecast.record(false, 0, 30);
    new Forecaster().endStep(List.of(forecast), 3_600_000, 0, 60_000);
    Heat reported = new Heat();
    reported.record(false, 0, 30);
    reported.takeRecent(1, 0.5);

    for (Heat heat : List.of(forecast, reported, forecast, reported)) {
      endBothPeriods(heat);
      assertThat(heat.hasFaded()).isFalse();
    }
    assertThat(reported.takeRecent(1, 0).reads()).isEqualTo(0.5);
    endBothPeriods(reported);
    assertThat(reported.hasFaded()).isTrue();
  }

  @Test
  void whateverIsReadIsWrittenBackUnchanged() {
    Random random = new Random(1);
    byte[] stored = new byte[Heat.STORED_BYTES];
    for (int i = 0; i < 2000; i++) {
      random.nextBytes(stored);
      Heat heat = new Heat();
      heat.readFrom(ByteBuffer.wrap(stored));
      ByteBuffer again = ByteBuffer.allocate(stored.length);
      heat.writeTo(again);

      assertThat(again.array()).isEqualTo(stored);
      assertThat(heat.comingRequests()).isFinite().isNotNegative();
    }
  }
}
