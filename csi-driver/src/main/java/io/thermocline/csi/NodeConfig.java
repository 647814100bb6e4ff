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
 * @param keeperSocket where the keeper listens, if devices are to outlive the process
 * @param inPod whether the plugin has mounts of its own, which the kubelet sees only if shared
 */
public record NodeConfig(
    String nodeName,
    Path socket,
    Path stateDir,
    Optional<Registration> registration,
    Optional<Path> keeperSocket,
    boolean inPod) {

  /**
   * The two paths of the kubelet's plugin registration.
   *
   * @param registryDir the kubelet's {@code plugins_registry} folder, as this process sees it
   * @param kubeletSocket the plugin's socket, as the kubelet sees it
   */
  public record Registration(Path registryDir, Path kubeletSocket) {}

  public NodeConfig(String nodeName, Path socket, Path stateDir) {
    this(nodeName, socket, stateDir, Optional.empty(), Optional.empty(), false);
  }

  public NodeConfig withRegistration(Path registryDir, Path kubeletSocket) {
    return new NodeConfig(
        nodeName,
        socket,
        stateDir,
        Optional.of(new Registration(registryDir, kubeletSocket)),
        keeperSocket,
        inPod);
  }

  public NodeConfig withKeeper(Optional<Path> keeper) {
    return new NodeConfig(nodeName, socket, stateDir, registration, keeper, inPod);
  }

  public NodeConfig withInPod(boolean pod) {
    return new NodeConfig(nodeName, socket, stateDir, registration, keeperSocket, pod);
  }
}
