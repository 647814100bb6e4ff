package io.thermocline.cli.demo;

import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.ConfigBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.mockwebserver.MockWebServer;
import io.thermocline.crds.Definitions;
import java.io.IOException;
import java.net.InetAddress;
import java.util.logging.Level;
import java.util.logging.Logger;

/**
 * An API server in memory, on loopback, with Thermocline's resources defined. It validates nothing.
 */
final class ApiServer {
  static final String NAMESPACE = "default";

  /** It logs every request. Held here, since a logger that nobody holds forgets its level. */
  private static final Logger SERVER_LOG = Logger.getLogger(MockWebServer.class.getName());

  private ApiServer() {}

  /** Starts one, and returns a client that no kubeconfig, variable or proxy can send elsewhere. */
  static KubernetesClient start(Cleanup cleanup) throws IOException {
    SERVER_LOG.setLevel(Level.WARNING);
    MockWebServer server = new MockWebServer();
    server.setDispatcher(new KubernetesCrudDispatcher());
    server.start(InetAddress.ofLiteral("127.0.0.1"), 0);
    cleanup.later(server::shutdown);
    Config config =
        new ConfigBuilder(Config.empty())
            .withMasterUrl("http://127.0.0.1:" + server.getPort())
            .withNamespace(NAMESPACE)
            .withHttp2Disable(true)
            .build();
    KubernetesClient client = cleanup.own(new KubernetesClientBuilder().withConfig(config).build());
    Definitions.all().forEach(definition -> client.resource(definition).create());
    return client;
  }
}
