package io.thermocline.operator;

import static io.thermocline.operator.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.thermocline.agentapi.MetricNames;
import io.thermocline.crds.MigrationJobStatus.Phase;
import io.thermocline.crds.TieringPolicy;
import io.thermocline.crds.status.Condition;
import io.thermocline.crds.status.Conditions;
import io.thermocline.operator.observe.PrometheusConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Each node's series are in another state. Every agent claims a slow, busy pool and hot data, so
 * only what Prometheus says can keep a job from being made.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class RealPrometheusTest {
  private static final Duration WINDOW = Duration.ofMinutes(1);
  private static final long START_MILLIS = System.currentTimeMillis();

  @TempDir private static Path folder;
  private static PrometheusProcess prometheus;

  @AutoClose private final Cluster cluster = new Cluster();

  @BeforeAll
  static void startPrometheus() throws Exception {
    assumeTrue(PrometheusProcess.isInstalled(), "prometheus is not on the PATH");
    prometheus =
        new PrometheusProcess(
            folder,
            () -> {
              long now = System.currentTimeMillis();
              long requests = now - START_MILLIS;
              // A sample of 40 s ago is inside both the query window and Prometheus's five-minute
              // look-back.
              return series("busy", requests, "0.005", "")
                  + series("idle", 7, "0.005", "")
                  + series("nan", requests, "NaN", "")
                  + series("stale", requests, "0.005", " " + (now - 40_000));
            });
  }

  @AfterAll
  static void stopPrometheus() {
    if (prometheus != null) {
      prometheus.close();
    }
  }

  @Test
  @Order(1)
  void aSlowPoolInPrometheusMakesAJob() throws IOException {
    start("busy", prometheus.config(), WINDOW);
    awaitReason("Available");
    eventually(
        () ->
            assertThat(
                    cluster.get(TieringPolicy.class, "p").getStatus().nodes.getFirst().wouldMove())
                .anyMatch(move -> move.contains("Prometheus")));

    cluster.editPolicy("p", spec -> spec.dryRun = false);

    cluster.awaitPhases(Phase.RUNNING);
    assertThat(cluster.jobs().getFirst().getSpec().reason)
        .contains("Prometheus shows hdd at 12 ms (simulated)", "ssd idle at 0.2 ms");
    assertThat(cluster.jobs().getFirst().getStatus().latencyBeforeMicros).isEqualTo(11_000);
  }

  @ParameterizedTest
  @Order(2)
  @CsvSource({
    "idle, Available, no requests at hdd",
    "absent, NoFreshData, no fresh figures",
    "nan, NoFreshData, no fresh figures",
    "stale, NoFreshData, no fresh figures"
  })
  void emptyNanAndStaleAnswersCauseNoMove(String node, String reason, String summary)
      throws IOException {
    FakeAgent agent = start(node, prometheus.config(), WINDOW);
    awaitReason(reason);

    cluster.editPolicy("p", spec -> spec.dryRun = false);
    cluster.awaitReason(TieringPolicy.class, "p", Conditions.READY, "Active");
    agent.awaitRounds(2);

    assertThat(cluster.jobs()).isEmpty();
    assertThat(cluster.get(TieringPolicy.class, "p").getStatus().nodes.getFirst().summary())
        .contains(summary);
  }

  @Test
  @Order(3)
  void theStaleSamplesAreFreshEnoughForALongerWindow() throws IOException {
    start("stale", prometheus.config(), WINDOW.multipliedBy(2));

    awaitReason("Available");
  }

  @Test
  @Order(4)
  void aWrongPasswordIsNamedButNotShownAndCanBeMended(@TempDir Path secrets) throws IOException {
    PrometheusConfig good = prometheus.config();
    Path password = Files.writeString(secrets.resolve("password"), "guesswork");
    start(
        "busy",
        new PrometheusConfig(good.url(), null, good.username(), password, good.caFile()),
        WINDOW);

    assertThat(awaitReason("Unreachable").message())
        .contains("answered 401")
        .doesNotContain("guesswork");

    Files.writeString(password, PrometheusProcess.PASSWORD);
    awaitReason("Available");
  }

  @Test
  @Order(5)
  void aServerThatTheCaDidNotSignIsNotTrusted() throws IOException {
    PrometheusConfig good = prometheus.config();
    start(
        "busy",
        new PrometheusConfig(good.url(), null, good.username(), good.passwordFile(), null),
        WINDOW);

    assertThat(awaitReason("Unreachable").message()).contains("check the CA file");
  }

  @Test
  @Order(6)
  void withPrometheusGoneTheAgentsFiguresTakeOver() throws IOException {
    start("busy", prometheus.config(), WINDOW);
    awaitReason("Available");

    prometheus.close();
    assertThat(awaitReason("Unreachable").message())
        .startsWith("Latency comes from the agents' own figures.");
    cluster.editPolicy("p", spec -> spec.dryRun = false);

    cluster.awaitPhases(Phase.RUNNING);
    assertThat(cluster.jobs().getFirst().getSpec().reason).contains("the agent shows hdd at 8 ms");
  }

  private FakeAgent start(String node, PrometheusConfig config, Duration window)
      throws IOException {
    FakeAgent agent = cluster.nodeWithVolume(node);
    agent.flows = List.of(Cluster.HOT);
    cluster.policy("p", "{dryRun: true}");
    cluster.startOperator(
        Cluster.QUICK.withTiming(Cluster.QUICK.round(), window).withPrometheus(config));
    return agent;
  }

  private Condition awaitReason(String reason) {
    return cluster.awaitReason(
        TieringPolicy.class, "p", TieringPolicy.PROMETHEUS_AVAILABLE, reason);
  }

  /** Reads at hdd take 10 ms and writes 14 ms; the volume's requests take 11 ms. */
  private static String series(
      String node, long requests, String hddServiceSeconds, String timestamp) {
    String hdd = "node=\"%s\",pool=\"hdd\"".formatted(node);
    String ssd = "node=\"%s\",pool=\"ssd\"".formatted(node);
    return Stream.of(
            Stream.of(
                MetricNames.POOL_SERVICE_TIME + "{" + hdd + "} " + hddServiceSeconds,
                MetricNames.POOL_SERVICE_TIME + "{" + ssd + "} 0.0002"),
            histogram(MetricNames.POOL_LATENCY, hdd + ",op=\"read\"", requests, 0.010),
            histogram(MetricNames.POOL_LATENCY, hdd + ",op=\"write\"", requests, 0.014),
            histogram(MetricNames.POOL_LATENCY, ssd + ",op=\"read\"", 0, 0),
            histogram(
                MetricNames.VOLUME_LATENCY,
                "node=\"%s\",volume=\"v\",op=\"read\"".formatted(node),
                requests,
                0.011))
        .flatMap(lines -> lines)
        .map(line -> line + timestamp + "\n")
        .collect(Collectors.joining());
  }

  private static Stream<String> histogram(
      String name, String labels, long requests, double meanSeconds) {
    return Stream.of(
        name + "_count{" + labels + "} " + requests,
        name + "_sum{" + labels + "} " + requests * meanSeconds);
  }
}
