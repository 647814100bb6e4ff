package io.thermocline.agent;

import io.thermocline.agent.disks.Disks;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;

/**
 * How a {@link NodeAgent} runs.
 *
 * @param advertisedHost the address at which the operator reaches this node
 * @param grpc where to serve the operator; port 0 picks a free one
 * @param http where to serve metrics and probes; port 0 picks a free one
 * @param refresh how often statuses are compared with the engine, and refused pools tried again
 */
public record NodeAgentConfig(
    String nodeName,
    String advertisedHost,
    InetSocketAddress grpc,
    InetSocketAddress http,
    Disks disks,
    Duration refresh) {
  public static final Duration DEFAULT_REFRESH = Duration.ofSeconds(10);

  public NodeAgentConfig {
    if (nodeName.isBlank()) {
      throw new IllegalArgumentException("the node's name is empty: give its Kubernetes name");
    }
    if (!refresh.isPositive()) {
      throw new IllegalArgumentException("the refresh interval must be above zero: " + refresh);
    }
  }

  /** On free loopback ports, and knowing no disks but those that its StoragePools name. */
  public static NodeAgentConfig onLoopback(String nodeName) {
    InetAddress loopback = InetAddress.ofLiteral("127.0.0.1");
    InetSocketAddress anyPort = new InetSocketAddress(loopback, 0);
    return new NodeAgentConfig(
        nodeName,
        loopback.getHostAddress(),
        anyPort,
        anyPort,
        Disks.only(List.of()),
        DEFAULT_REFRESH);
  }

  public NodeAgentConfig withDisks(Disks disks) {
    return new NodeAgentConfig(nodeName, advertisedHost, grpc, http, disks, refresh);
  }

  public NodeAgentConfig withRefresh(Duration refresh) {
    return new NodeAgentConfig(nodeName, advertisedHost, grpc, http, disks, refresh);
  }
}
