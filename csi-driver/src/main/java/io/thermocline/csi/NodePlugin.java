package io.thermocline.csi;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.csi.node.NodeService;
import io.thermocline.csi.node.RegistrationService;
import io.thermocline.csi.protocol.Driver;
import io.thermocline.csi.protocol.IdentityService;
import io.thermocline.csi.protocol.SocketServer;
import io.thermocline.engine.Engine;
import io.thermocline.engine.attach.Attachments;
import io.thermocline.engine.attach.Keeping;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;

/**
 * The half of the driver that runs on every node: CSI's Identity and Node services, and the
 * kubelet's plugin registration.
 */
public final class NodePlugin implements AutoCloseable {
  private final Attachments attachments;
  private final Deque<SocketServer> servers = new ArrayDeque<>();

  private NodePlugin(Attachments attachments) {
    this.attachments = attachments;
  }

  /**
   * Returns once the socket takes calls. The client and the engine stay the caller's, to be closed
   * after the plugin.
   */
  public static NodePlugin start(KubernetesClient client, Engine engine, NodeConfig config)
      throws IOException {
    Optional<String> unavailable = Attachments.whyUnavailable();
    if (unavailable.isPresent()) {
      throw new IOException("this node cannot attach volumes: " + unavailable.get());
    }
    // First, because a plugin that is still running must keep its devices.
    SocketServer.claim(config.socket());
    Path stateDir = Files.createDirectories(config.stateDir()).toRealPath();
    NodePlugin plugin =
        new NodePlugin(
            new Attachments(
                stateDir.resolve("devices"),
                config.keeperSocket().map(socket -> Keeping.of(socket, engine))));
    try {
      plugin.listen(
          new NodeService(
              config.nodeName(),
              client,
              engine,
              plugin.attachments,
              stateDir.resolve("binds"),
              config.inPod()),
          config);
    } catch (IOException | RuntimeException e) {
      plugin.close();
      throw e;
    }
    return plugin;
  }

  private void listen(NodeService node, NodeConfig config) throws IOException {
    servers.push(
        SocketServer.start(
            config.socket(), new IdentityService(Attachments::whyUnavailable), node));
    // Last, because the kubelet calls the plugin as soon as it sees this socket.
    if (config.registration().isPresent()) {
      NodeConfig.Registration registration = config.registration().get();
      servers.push(
          SocketServer.start(
              registration.registryDir().resolve(Driver.NAME + "-reg.sock"),
              new RegistrationService(registration.kubeletSocket())));
    }
  }

  /** Stops taking calls. Devices that a keeper holds pause; the others fail from then on. */
  @Override
  public void close() throws IOException {
    while (!servers.isEmpty()) {
      servers.pop().close();
    }
    attachments.close();
  }
}
