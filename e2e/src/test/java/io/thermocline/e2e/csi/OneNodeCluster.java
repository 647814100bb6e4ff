package io.thermocline.e2e.csi;

import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import io.grpc.Channel;
import io.thermocline.agent.NodeAgent;
import io.thermocline.agent.NodeAgentConfig;
import io.thermocline.crds.Definitions;
import io.thermocline.crds.StoragePool;
import io.thermocline.crds.StoragePoolSpec;
import io.thermocline.csi.ControllerConfig;
import io.thermocline.csi.ControllerPlugin;
import io.thermocline.csi.NodeConfig;
import io.thermocline.csi.NodePlugin;
import io.thermocline.csi.protocol.SocketClient;
import io.thermocline.csi.v1.ControllerGrpc;
import io.thermocline.csi.v1.ControllerGrpc.ControllerBlockingStub;
import io.thermocline.csi.v1.NodeGrpc;
import io.thermocline.csi.v1.NodeGrpc.NodeBlockingStub;
import io.thermocline.engine.Engine;
import io.thermocline.operator.OperatorConfig;
import io.thermocline.operator.ThermoclineOperator;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;

/** The real operator, agent and CSI plugins, with two file pools, on a mock API server. */
final class OneNodeCluster implements AutoCloseable {
  static final String NODE = "node1";

  private final Path folder;
  private final KubernetesMockServer api =
      new KubernetesMockServer(
          new Context(),
          new MockWebServer(),
          new HashMap<>(),
          new KubernetesCrudDispatcher(),
          false);
  private final KubernetesClient client;
  private final Deque<AutoCloseable> running = new ArrayDeque<>();

  Engine engine;
  ControllerBlockingStub controller;
  NodeBlockingStub node;

  OneNodeCluster(Path folder) {
    this.folder = folder;
    api.init(InetAddress.getLoopbackAddress(), 0);
    client = api.createClient();
    Definitions.all().forEach(definition -> client.resource(definition).create());
    for (String name : List.of("one", "two")) {
      StoragePool pool = new StoragePool();
      pool.setMetadata(new ObjectMetaBuilder().withName(name).build());
      pool.getSpec().node = NODE;
      pool.getSpec().file =
          new StoragePoolSpec.File(
              folder.resolve(name + ".pool").toString(), new Quantity("512Mi"));
      client.resource(pool).create();
    }
  }

  void start() throws IOException {
    NodeAgent agent = keep(NodeAgent.start(client, NodeAgentConfig.onLoopback(NODE)));
    engine = agent.engine();
    keep(ThermoclineOperator.start(client, OperatorConfig.onLoopback().withLease(null)));
    keep(ControllerPlugin.start(client, new ControllerConfig(folder.resolve("controller.sock"))));
    keep(
        NodePlugin.start(
            client,
            engine,
            new NodeConfig(NODE, folder.resolve("node.sock"), folder.resolve("state"))));
    controller = ControllerGrpc.newBlockingStub(connect("controller.sock"));
    node = NodeGrpc.newBlockingStub(connect("node.sock"));
  }

  /** Stops everything but the API server. */
  void stop() throws Exception {
    if (!running.isEmpty()) {
      try (var _ = (AutoCloseable) this::stop) {
        running.pop().close();
      }
    }
  }

  private Channel connect(String socket) {
    return keep(SocketClient.connect(folder.resolve(socket))).channel();
  }

  private <T extends AutoCloseable> T keep(T part) {
    running.push(part);
    return part;
  }

  @Override
  public void close() throws Exception {
    try (client) {
      stop();
    } finally {
      api.destroy();
    }
  }
}
