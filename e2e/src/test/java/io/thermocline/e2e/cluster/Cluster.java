package io.thermocline.e2e.cluster;

import java.nio.file.Path;

/** A Kubernetes that has the test images, and nothing of Thermocline installed. */
interface Cluster extends AutoCloseable {
  Path kubeconfig();

  /** The folder with kubectl and helm. */
  Path programs();

  /** The chart's values for this cluster: for each node NODE, the pools NODE-fast and NODE-slow. */
  Path values();

  String kubeletDir();

  @Override
  void close();
}
