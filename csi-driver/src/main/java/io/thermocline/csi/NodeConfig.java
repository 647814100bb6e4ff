package io.thermocline.csi;

import java.nio.file.Path;
import java.util.Optional;

/**
 * The settings of a {@link NodePlugin}.
 *
 * @param nodeName the name of this node in Kubernetes
 * @param socket where the kubelet reaches the plugin
 * @param stateDir a folder of the plugin's own for the mounts behind its devices, the same one
 *     after a restart
 * @param registration how to make the plugin known to a kubelet, if there is one
 */
public record NodeConfig(
    String nodeName, Path socket, Path stateDir, Optional<Registration> registration) {

  /**
   * The two paths of the kubelet's plugin registration.
   *
   * @param registryDir the kubelet's {@code plugins_registry} folder, as this process sees it
   * @param kubeletSocket the plugin's socket, as the kubelet sees it
   */
  public record Registration(Path registryDir, Path kubeletSocket) {}

  public NodeConfig(String nodeName, Path socket, Path stateDir) {
    this(nodeName, socket, stateDir, Optional.empty());
  }

  public NodeConfig withRegistration(Path registryDir, Path kubeletSocket) {
    return new NodeConfig(
        nodeName, socket, stateDir, Optional.of(new Registration(registryDir, kubeletSocket)));
  }
}
