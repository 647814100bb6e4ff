package io.thermocline.csi;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.csi.controller.ControllerService;
import io.thermocline.csi.protocol.IdentityService;
import io.thermocline.csi.protocol.SocketServer;
import java.io.IOException;

/** The half of the driver that runs once in a cluster: CSI's Identity and Controller services. */
public final class ControllerPlugin implements AutoCloseable {
  private final SocketServer server;

  private ControllerPlugin(SocketServer server) {
    this.server = server;
  }

  /** Returns once the socket takes calls. The client stays the caller's to close. */
  public static ControllerPlugin start(KubernetesClient client, ControllerConfig config)
      throws IOException {
    ControllerService controller = new ControllerService(client);
    return new ControllerPlugin(
        SocketServer.start(
            config.socket(), new IdentityService(controller::whyUnhealthy), controller));
  }

  @Override
  public void close() {
    server.close();
  }
}
