package io.thermocline.cli.demo;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.agent.NodeAgent;
import io.thermocline.agent.NodeAgentConfig;
import io.thermocline.crds.MigrationJob;
import io.thermocline.crds.StoragePool;
import io.thermocline.crds.TieringPolicy;
import io.thermocline.crds.TieringPolicyStatus;
import io.thermocline.crds.status.Condition;
import io.thermocline.crds.status.Conditions;
import io.thermocline.csi.ControllerConfig;
import io.thermocline.csi.ControllerPlugin;
import io.thermocline.csi.NodeConfig;
import io.thermocline.csi.NodePlugin;
import io.thermocline.csi.protocol.SocketClient;
import io.thermocline.engine.attach.Attachments;
import io.thermocline.engine.pool.Pool;
import io.thermocline.operator.OperatorConfig;
import io.thermocline.operator.ThermoclineOperator;
import io.thermocline.operator.observe.PrometheusConfig;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A cluster of one node in this process: the real operator, agent and driver on an embedded API.
 */
final class DemoCluster {
  private static final Duration ROUND = Duration.ofSeconds(1);
  private static final Duration QUERY_WINDOW = Duration.ofSeconds(3);

  private final KubernetesClient client;
  private final Manifests manifests;
  private final Path folder;
  private final Cleanup cleanup;
  private final Cancellation cancellation;
  private final NodeAgent agent;
  private final @Nullable PrometheusServer prometheus;
  private final Optional<String> whyNoKernelDevice = Attachments.whyUnavailable();

  /** Starts everything; {@code cleanup} stops it. */
  DemoCluster(Path folder, Workload workload, Cleanup cleanup, Cancellation cancellation)
      throws IOException {
    this.folder = folder;
    this.cleanup = cleanup;
    this.cancellation = cancellation;
    client = ApiServer.start(cleanup);
    manifests = Manifests.adapted(client, folder, workload);
    cancellation.check();
    agent =
        cleanup.own(
            NodeAgent.start(
                client, NodeAgentConfig.onLoopback(manifests.node()).withRefresh(ROUND)));
    OperatorConfig config = OperatorConfig.onLoopback().withTiming(ROUND, QUERY_WINDOW);
    Optional<Path> program = PrometheusServer.onPath();
    if (program.isPresent()) {
      prometheus =
          PrometheusServer.start(program.get(), folder.resolve("prometheus"), agent.httpPort());
      cleanup.later(prometheus);
      config = config.withPrometheus(PrometheusConfig.at(prometheus.uri()));
    } else {
      prometheus = null;
    }
    cancellation.check();
    cleanup.later(ThermoclineOperator.start(client, config));
  }

  Manifests manifests() {
    return manifests;
  }

  Optional<PrometheusServer> prometheus() {
    return Optional.ofNullable(prometheus);
  }

  Optional<String> whyNoKernelDevice() {
    return whyNoKernelDevice;
  }

  void addPool(StoragePool pool) throws IOException {
    client.resource(pool).create();
    cancellation.await(
        () -> Conditions.isTrue(client.resource(pool).get(), Conditions.READY),
        () ->
            "pool %s did not become ready: %s"
                .formatted(
                    pool.getMetadata().getName(),
                    Conditions.find(client.resource(pool).get(), Conditions.READY)
                        .map(Condition::message)
                        .orElse("its agent said nothing")));
  }

  /** Applies the StorageClass and the claim, and takes the claim through CSI to a device. */
  PodDevice provision() throws IOException {
    client.resource(manifests.storageClass()).create();
    client.resource(manifests.claim()).create();
    Path controllerSocket = folder.resolve("c.sock");
    cleanup.later(ControllerPlugin.start(client, new ControllerConfig(controllerSocket)));
    SocketClient controller = cleanup.own(SocketClient.connect(controllerSocket));
    String volume = CsiCaller.provision(controller.channel(), manifests);
    cancellation.check();
    if (whyNoKernelDevice.isPresent()) {
      return PodDevice.direct(agent.engine().volume(volume).orElseThrow());
    }
    Path nodeSocket = folder.resolve("n.sock");
    NodeConfig config = new NodeConfig(manifests.node(), nodeSocket, folder.resolve("state"));
    cleanup.later(NodePlugin.start(client, agent.engine(), config));
    SocketClient node = cleanup.own(SocketClient.connect(nodeSocket));
    return PodDevice.kernel(
        CsiCaller.publish(node.channel(), volume, folder.resolve("kubelet"), cleanup));
  }

  void applyPolicy() {
    client.resource(manifests.policy()).create();
  }

  List<MigrationJob> jobs() {
    return client.resources(MigrationJob.class).list().getItems();
  }

  /** Whether the operator says that its last round had its figures from Prometheus. */
  boolean usesPrometheus() {
    return policy()
        .filter(p -> Conditions.isTrue(p, TieringPolicy.PROMETHEUS_AVAILABLE))
        .isPresent();
  }

  /** The operator's own words for what it is doing, or why it does nothing. */
  String policySummary() {
    return policy().stream()
        .flatMap(policy -> policy.getStatus().nodes.stream())
        .map(TieringPolicyStatus.NodeReport::summary)
        .collect(Collectors.joining(" "));
  }

  /** The requests that this pool has served so far. */
  long requestsAt(StoragePool pool) {
    return agent
        .engine()
        .pool(pool.getMetadata().getName())
        .map(Pool::stats)
        .map(s -> s.requests())
        .orElse(0L);
  }

  private Optional<TieringPolicy> policy() {
    return Optional.ofNullable(client.resource(manifests.policy()).get());
  }
}
