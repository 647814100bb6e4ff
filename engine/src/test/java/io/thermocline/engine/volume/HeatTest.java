package io.thermocline.engine.volume;

import static io.thermocline.engine.Sectors.PER_EXTENT;
import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.engine.Sectors;
import io.thermocline.engine.TwoPools;
import io.thermocline.engine.disk.MemoryDrive.Request;
import io.thermocline.placement.heat.Heat;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class HeatTest {
  @AutoClose private final TwoPools node = new TwoPools(4, 4);
  private final Volume volume = node.volume("v");

  HeatTest() throws IOException {}

  @Test
  void heatTravelsWithAnExtentAndSurvivesARestart() throws IOException {
    Sectors.write(volume, 0, 8, 1);
    Sectors.write(volume, PER_EXTENT + 1000, 8, 1);
    for (int i = 0; i < 5; i++) {
      Sectors.read(volume, 0, 8);
    }
    heat(volume, 0).endShortPeriod();
    node.restart();
    Sectors.read(node.volume("v"), 0, 8);
    node.move(node.volume("v"), 0, node.slow());
    node.restart();

    Heat hot = heat(node.volume("v"), 0);
    assertThat(hot.reads()).isEqualTo(6);
    assertThat(hot.writes()).isEqualTo(1);
    assertThat(hot.lastShortRequests()).isEqualTo(6);
    assertThat(hot.runningShortRequests()).isEqualTo(1);
    assertThat(hot.lastMoveSeconds()).isPositive();
    assertThat(heat(node.volume("v"), 1).reads()).isZero();
  }

  @Test
  void aSequentialStreamIsTrafficButNotHeat() throws IOException {
    int requests = 3 * PER_EXTENT / 32;
    for (int i = 0; i < requests; i++) {
      Sectors.write(volume, i * 32, 32, 1);
    }

    assertThat(heat(volume, 2).writes()).isZero();
    assertThat(volume.writes().count()).isEqualTo(requests);
    assertThat(node.fast().stats().writes().count()).isEqualTo(requests);
  }

  @Test
  void anExtentRemembersTheQueueThatItsRequestsMet() throws IOException {
    Sectors.write(volume, 0, 8, 1);
    AtomicBoolean first = new AtomicBoolean(true);
    node.fastDrive.hook(
        (request, _, _) -> {
          if (request == Request.READ && first.getAndSet(false)) {
            Sectors.write(volume, PER_EXTENT + 1000, 8, 2);
          }
        });

    Sectors.read(volume, 0, 8);

    assertThat(heat(volume, 0).meanQueueLength()).isZero();
    assertThat(heat(volume, 1).meanQueueLength()).isEqualTo(1);
    assertThat(node.fast().stats().queueLength()).isZero();
  }

  @Test
  void readingWhatWasNeverWrittenSaysNothingAboutAPool() throws IOException {
    Sectors.write(volume, 0, 8, 1);

    Sectors.read(volume, 1000, 8);

    assertThat(node.fast().stats().reads().count()).isZero();
    assertThat(volume.reads().count()).isEqualTo(1);
  }

  private static Heat heat(Volume of, int extent) {
    return of.extents().get(extent).heat();
  }
}
