package io.thermocline.operator.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import io.thermocline.agentapi.v1.Figures;
import io.thermocline.agentapi.v1.PoolFigures;
import io.thermocline.agentapi.v1.Traffic;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;

class AgentLatenciesTest {
  private final AgentLatencies latencies =
      new AgentLatencies(Duration.ofSeconds(60), Duration.ofSeconds(30));

  @Test
  void averagesOverTheWindowOnly() {
    assertThat(read(0, 1000, 9000)).isEmpty();
    assertThat(read(30, 1100, 9800)).containsExactly(entry("p", 8.0));
    assertThat(read(60, 1200, 9900)).containsExactly(entry("p", 4.5));
    assertThat(read(90, 1300, 10_000)).containsExactly(entry("p", 1.0));
    read(120, 1300, 10_000);
    assertThat(read(150, 1300, 10_000)).as("an idle pool").isEmpty();
  }

  @Test
  void givesNoMeanAcrossARestartOrALongGap() {
    read(0, 1000, 9000);
    assertThat(read(30, 10, 80)).isEmpty();
    assertThat(read(3600, 5000, 40_000)).isEmpty();
  }

  @Test
  void startsAfreshAfterARestart() {
    read(0, 100, 100);
    read(10, 10, 80);
    assertThat(read(20, 200, 1600)).containsExactly(entry("p", 8.0));
  }

  private Map<String, Double> read(long second, long requests, double sumSeconds) {
    Traffic traffic =
        Traffic.newBuilder().setRequests(requests).setLatencySumSeconds(sumSeconds).build();
    return latencies
        .add(
            Figures.newBuilder()
                .addPools(PoolFigures.newBuilder().setName("p").setTraffic(traffic))
                .build(),
            Instant.ofEpochSecond(second))
        .poolMean();
  }
}
