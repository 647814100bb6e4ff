package io.thermocline.csi;

import java.net.InetSocketAddress;
import io.thermocline.csi.protocol.HttpEndpoints;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.csi.controller.ControllerService;
import io.thermocline.csi.protocol.IdentityService;
import io.thermocline.csi.protocol.SocketServer;
import java.io.IOException;

/** The half of the driver that runs once in a cluster: CSI's Identity and Controller services. */
public final class ControllerPlugin implements AutoCloseable {
  private final SocketServer server;
  private final ControllerService controller;

  private ControllerPlugin(ControllerService controller, SocketServer server) {
    this.controller = controller;
    this.server = server;
  }

  /** Returns once the socket takes calls. The client stays the caller's to close. */
  public static ControllerPlugin start(KubernetesClient client, ControllerConfig config)
      throws IOException {
    ControllerService controller = new ControllerService(client);
    return new ControllerPlugin(
        controller,
        SocketServer.start(
            config.socket(), new IdentityService(controller::whyUnhealthy), controller));
  }

  /** Starts the probes. The controller is ready while it can read its resources. */
  public HttpEndpoints serveProbes(InetSocketAddress address) throws IOException {
    return new HttpEndpoints(address, controller::whyUnhealthy);
  }

  @Override
  public void close() {
    server.close();
  }
}
