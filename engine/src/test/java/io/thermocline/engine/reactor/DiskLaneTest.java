package io.thermocline.engine.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

final class DiskLaneTest {

  private final DiskLane lane = new DiskLane();
  private final long now = System.nanoTime();

  @Test
  void aDiskThatKeepsDriversWaitingIsLeftToHelpersForAWhile() {
    for (int request = 0; request < 8; request++) {
      lane.started(1, 4096, 8_000_000, now);
    }

    assertThat(lane.isPrompt(now + DiskLane.DETOUR_NANOS - 1)).isFalse();
    assertThat(lane.isPrompt(now + DiskLane.DETOUR_NANOS)).isTrue();
  }

  @Test
  void largeRequestsBatchesAndRarePausesDoNotCountAgainstADisk() {
    for (int round = 0; round < 100; round++) {
      lane.started(1, 4096, 50_000_000, now);
      for (int request = 0; request < 30; request++) {
        lane.started(1, 1 << 20, 400_000, now);
        lane.started(32, 32 * 4096, 400_000, now);
      }
    }

    assertThat(lane.isPrompt(now)).isTrue();
  }

  @Test
  void aDiskThatIsStillSlowIsTriedLessOftenUntilItRecovers() {
    long at = now;
    for (int times : new int[] {1, 2, 4, 8, 16, 16}) {
      lane.detour(at);
      lane.detour(at + 1);
      at += times * DiskLane.DETOUR_NANOS;
      assertThat(lane.isPrompt(at - 1)).isFalse();
      assertThat(lane.isPrompt(at)).isTrue();
    }

    lane.detour(at + DiskLane.DETOUR_NANOS);

    assertThat(lane.isPrompt(at + 2 * DiskLane.DETOUR_NANOS)).isTrue();
  }
}
