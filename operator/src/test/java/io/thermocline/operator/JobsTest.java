package io.thermocline.operator;

import static io.thermocline.operator.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.api.model.Quantity;
import io.thermocline.crds.MigrationJob;
import io.thermocline.crds.MigrationJobSpec;
import io.thermocline.crds.MigrationJobStatus.Phase;
import io.thermocline.crds.MigrationLimits;
import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.TieringPolicy;
import io.thermocline.crds.status.Statuses;
import io.thermocline.placement.tiering.Cause;
import io.thermocline.placement.tiering.Flow;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class JobsTest {
  @AutoClose private final Cluster cluster = new Cluster();
  private FakeAgent agent;

  @BeforeEach
  void addNode() throws IOException {
    agent = cluster.nodeWithVolume("a");
  }

  @Test
  void demotionsRunFirstAndTheCooldownFollows() throws IOException {
    agent.flows = List.of(Cluster.HOT, new Flow("v", "ssd", "hdd", 8 << 20, 0, Cause.DISPLACED));
    cluster.policy("p", "{}");
    cluster.startOperator(Cluster.QUICK);

    cluster.awaitPhases(Phase.RUNNING, Phase.PENDING);
    admitted("a-1-02", "AfterDemotions");
    assertThat(job("a-1-01").getSpec().pick).isEqualTo(MigrationJobSpec.Pick.COLDEST);
    cluster.finish(job("a-1-01"));
    cluster.awaitPhases(Phase.SUCCEEDED, Phase.RUNNING);
    cluster.finish(job("a-1-02"));

    eventually(
        () ->
            assertThat(cluster.get(TieringPolicy.class, "p").getStatus().nodes.getFirst().summary())
                .contains("cooldown"));
    assertThat(cluster.jobs()).hasSize(2);

    cluster.editPolicy("p", spec -> spec.rebalance.cooldown = "0s");
    admitted("a-2-01", "Admitted");
  }

  @Test
  void handWrittenJobsTakeTurnsWithinTheBudget() throws IOException {
    cluster.policy("p", "{migration: {maxJobsPerNode: 2, maxBytesPerSecond: 1Mi}}");
    IntStream.range(0, 4).forEach(i -> write("j" + i, "v", "ssd"));
    cluster.startOperator(Cluster.QUICK);

    admitted("j2", "NoFreeSlot");
    admitted("j3", "NoFreeSlot");
    cluster.awaitPhases(Phase.RUNNING, Phase.RUNNING, Phase.PENDING, Phase.PENDING);
    assertThat(job("j0").getStatus().maxBytesPerSecond).isEqualTo(1 << 20);

    cluster.client.resource(job("j0")).delete();
    cluster.awaitPhases(Phase.RUNNING, Phase.RUNNING, Phase.PENDING);

    cluster.editPolicy("p", spec -> spec.migration.maxBytesPerSecond = new Quantity("2Mi"));
    eventually(() -> assertThat(job("j1").getStatus().maxBytesPerSecond).isEqualTo(2 << 20));
  }

  @Test
  void aClosedWindowPausesAJobAndKeepsItsProgress() throws IOException {
    cluster.policy("p", "{}");
    write("j", "v", "ssd");
    cluster.startOperator(Cluster.QUICK);
    cluster.awaitPhases(Phase.RUNNING);
    Statuses.update(cluster.client, job("j"), j -> j.getStatus().movedBytes = 4096);

    MigrationLimits.Window later = new MigrationLimits.Window();
    later.start =
        LocalTime.now(ZoneOffset.UTC).plusHours(2).truncatedTo(ChronoUnit.MINUTES).toString();
    later.end = LocalTime.parse(later.start).plusHours(1).toString();
    cluster.editPolicy("p", spec -> spec.migration.windows = List.of(later));
    admitted("j", "OutsideWindow");
    cluster.awaitPhases(Phase.PENDING);

    cluster.editPolicy("p", spec -> spec.migration.windows = List.of());
    cluster.awaitPhases(Phase.RUNNING);
    assertThat(job("j").getStatus().movedBytes).isEqualTo(4096);
  }

  @Test
  void aJobThatCannotRunFailsAndFreesItsSlot() throws IOException {
    write("no-pool", "v", "tape");
    write("no-volume", "typo", "ssd");
    write("same-pool", "v", "hdd");
    write("sound", "v", "ssd");
    cluster.startOperator(Cluster.QUICK);

    cluster.awaitPhases(Phase.FAILED, Phase.FAILED, Phase.FAILED, Phase.RUNNING);
    assertThat(job("no-pool").getStatus().message).isEqualTo("Node a has no StoragePool tape.");
    assertThat(job("no-volume").getStatus().message).isEqualTo("There is no TieredVolume typo.");

    cluster.client.resource(cluster.get(TieredVolume.class, "v")).delete();
    cluster.awaitPhases(Phase.FAILED, Phase.FAILED, Phase.FAILED, Phase.FAILED);
  }

  @Test
  void aJobShowsLatencyBeforeAndAfter() throws IOException {
    agent.flows = List.of(Cluster.HOT);
    cluster.policy("p", "{}");
    cluster.startOperator(Cluster.QUICK.withTiming(Duration.ofMillis(100), Duration.ofSeconds(1)));
    cluster.awaitPhases(Phase.RUNNING);

    agent.volumeSeconds = 0.0005;
    agent.awaitRounds(3);
    cluster.finish(job("a-1-01"));

    eventually(
        () ->
            assertThat(job("a-1-01").getStatus())
                .extracting(s -> s.latencyBeforeMicros, s -> s.latencyAfterMicros, s -> s.latency)
                .containsExactly(8000L, 500L, "8ms -> 500us (simulated)"));
  }

  @Test
  void finishedJobsAreCleanedUpOnceOld() throws IOException {
    List.of("old", "open", "recent").forEach(name -> write(name, "v", "ssd"));
    cluster.finish(job("old"));
    cluster.finish(job("recent"));
    Statuses.update(
        cluster.client,
        job("old"),
        j ->
            j.getStatus().completionTime =
                Statuses.timestamp(Instant.now().minus(Duration.ofMinutes(11))));

    cluster.startOperator(Cluster.QUICK.withKeepFinished(Duration.ofMinutes(10)));

    cluster.awaitPhases(Phase.RUNNING, Phase.SUCCEEDED);
    assertThat(job("old")).isNull();
  }

  @Test
  void aJobThatAppearsDuringARoundIsNotDoubled() throws IOException {
    cluster.policy("p", "{}");
    cluster.startOperator(Cluster.QUICK);
    agent.awaitRounds(2);

    // The round has read its cache by now, so it cannot know of this job.
    agent.duringSurvey =
        () -> {
          agent.duringSurvey = () -> {};
          write("from-the-last-leader", "v", "ssd");
          agent.flows = List.of(Cluster.HOT);
        };

    admitted("from-the-last-leader", "Admitted");
    agent.awaitRounds(2);
    assertThat(cluster.jobs()).hasSize(1);
  }

  private void write(String name, String volume, String toPool) {
    cluster.create(
        MigrationJob.class,
        name,
        "{volume: %s, from: {node: a, pool: hdd}, to: {node: a, pool: %s}, bytes: 4194304}"
            .formatted(volume, toPool));
  }

  private void admitted(String name, String reason) {
    eventually(() -> assertThat(job(name)).isNotNull());
    cluster.awaitReason(MigrationJob.class, name, MigrationJob.ADMITTED, reason);
  }

  private MigrationJob job(String name) {
    return cluster.get(MigrationJob.class, name);
  }
}
