package io.thermocline.e2e.keeper;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import io.thermocline.crds.Definitions;
import io.thermocline.csi.ControllerConfig;
import io.thermocline.csi.ControllerPlugin;
import io.thermocline.csi.protocol.SocketClient;
import io.thermocline.csi.v1.ControllerGrpc;
import io.thermocline.csi.v1.ControllerGrpc.ControllerBlockingStub;
import io.thermocline.operator.OperatorConfig;
import io.thermocline.operator.ThermoclineOperator;
import java.net.InetAddress;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.logging.Level;
import java.util.logging.Logger;

/** The operator and the CSI controller in this process, on a mock API server. */
public final class ControlPlane implements AutoCloseable {
  private static final Logger MOCK_LOG = Logger.getLogger("io.fabric8.mockwebserver");

  private final Deque<AutoCloseable> running = new ArrayDeque<>();
  private KubernetesMockServer api;
  private KubernetesClient client;
  private ControllerBlockingStub controller;

  /** Closing also ends what a start that failed has left. */
  public void start(Path folder) throws Exception {
    MOCK_LOG.setLevel(Level.WARNING);
    api =
        new KubernetesMockServer(
            new Context(),
            new MockWebServer(),
            new HashMap<>(),
            new KubernetesCrudDispatcher(),
            false);
    api.init(InetAddress.ofLiteral("127.0.0.1"), 0);
    running.push(api::destroy);
    client = own(api.createClient());
    Definitions.all().forEach(definition -> client.resource(definition).create());
    own(ThermoclineOperator.start(client, OperatorConfig.onLoopback().withLease(null)));
    Path socket = folder.resolve("controller.sock");
    own(ControllerPlugin.start(client, new ControllerConfig(socket)));
    controller = ControllerGrpc.newBlockingStub(own(SocketClient.connect(socket)).channel());
  }

  private <T extends AutoCloseable> T own(T part) {
    running.push(part);
    return part;
  }

  public KubernetesClient client() {
    return client;
  }

  public int apiPort() {
    return api.getPort();
  }

  public Claim claim(NodeProcess node, String id, String type) {
    return new Claim(controller, node, id, type);
  }

  @Override
  public void close() throws Exception {
    while (!running.isEmpty()) {
      running.pop().close();
    }
  }
}
