package io.thermocline.csi.protocol;

import io.thermocline.crds.Names;
import io.thermocline.csi.v1.Topology;

/** The names by which Kubernetes knows this driver. */
public final class Driver {
  public static final String NAME = Names.DRIVER;

  /** The label that the kubelet puts on each node of ours. Its value is the node's name. */
  public static final String TOPOLOGY_KEY = Names.TOPOLOGY_KEY;

  private Driver() {}

  public static Topology topologyOf(String node) {
    return Topology.newBuilder().putSegments(TOPOLOGY_KEY, node).build();
  }
}
