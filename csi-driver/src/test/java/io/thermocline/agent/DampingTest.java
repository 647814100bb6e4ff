package io.thermocline.agent;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class DampingTest {
  @Test
  void aSmallChangeWaitsAndALargeOneDoesNot() {
    Damping damping = new Damping(Duration.ofHours(1));

    assertThat(damping.admit("a", false)).isTrue();
    assertThat(damping.admit("a", false)).isFalse();
    assertThat(damping.admit("a", true)).isTrue();
    assertThat(damping.admit("b", false)).isTrue();
  }

  @Test
  void becomingEmptyOrUsedIsAlwaysLarge() {
    assertThat(Damping.isLarge(0, 1, 10_000)).isTrue();
    assertThat(Damping.isLarge(1, 0, 10_000)).isTrue();
    assertThat(Damping.isLarge(500, 550, 10_000)).isFalse();
    assertThat(Damping.isLarge(500, 350, 10_000)).isTrue();
  }
}
