package io.thermocline.e2e.benchmark;

import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.crds.StoragePool;
import io.thermocline.crds.StoragePoolSpec;
import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.status.Conditions;
import io.thermocline.e2e.keeper.ControlPlane;
import io.thermocline.e2e.keeper.NodeProcess;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Real {@code node} and {@code keeper} processes with file pools on the backing storage. */
final class Nodes {
  private final Scope scope;
  private final ControlPlane controlPlane;

  Nodes(Scope scope) throws Exception {
    this.scope = scope;
    controlPlane = scope.own(new ControlPlane());
    controlPlane.start(scope.control());
  }

  KubernetesClient client() {
    return controlPlane.client();
  }

  /** One that has yet to be created in the API. Its file has its name. */
  StoragePool pool(String node, String name, long bytes) {
    StoragePool pool = new StoragePool();
    pool.getMetadata().setName(name);
    pool.getSpec().node = node;
    pool.getSpec().file =
        new StoragePoolSpec.File(
            scope.data().resolve(name).toString(), new Quantity(Long.toString(bytes)));
    return pool;
  }

  /** A node with one pool, which has its name. */
  NodeProcess start(String name, long poolBytes) throws Exception {
    return start(pool(name, name, poolBytes));
  }

  /** The node of these pools, once they are all open. */
  NodeProcess start(StoragePool... pools) throws Exception {
    String name = pools[0].getSpec().node;
    NodeProcess node =
        new NodeProcess(
            name, scope.control().resolve(name), controlPlane.apiPort(), client().getNamespace());
    node.wrapper = List.of("setsid");
    node.javaOptions = Allocations.JAVA_OPTIONS;
    scope.own(() -> end(node));
    for (StoragePool pool : pools) {
      client().resource(pool).create();
    }
    node.startKeeper();
    node.start();
    node.awaitReady();
    for (StoragePool pool : pools) {
      Programs.await(
          "a pool has a status",
          () -> Conditions.find(client().resource(pool).get(), Conditions.READY).isPresent());
      if (!Conditions.isTrue(client().resource(pool).get(), Conditions.READY)) {
        throw new IOException("a pool did not open: " + node.log());
      }
    }
    return node;
  }

  /** The block device of a new volume, as a pod gets it. Its first replica is on that node. */
  Path volume(NodeProcess node, String name, long bytes, int replicas) throws IOException {
    Path device =
        controlPlane.claim(node, name, "raw").provide(bytes / Settings.MIB, replicas).target();
    List<String> holders = inSync(name);
    if (holders.size() != replicas || !holders.contains(node.name)) {
      throw new IOException(
          "%s should have %d replicas, one on %s, and has %s"
              .formatted(name, replicas, node.name, holders));
    }
    return device;
  }

  /** The nodes that are in sync for all of the volume. */
  List<String> inSync(String name) {
    TieredVolume volume = client().resources(TieredVolume.class).withName(name).get();
    return volume.nodes().stream()
        .filter(
            node ->
                volume.getStatus().segments.stream()
                    .allMatch(segment -> segment.inSyncNodes().contains(node)))
        .toList();
  }

  private void end(NodeProcess node) throws Exception {
    node.killBoth();
    Mounts.removeUnder(scope.control().resolve(node.name).resolve("pod-").toString());
    Mounts.removeUnder(scope.control().resolve(node.name).resolve("staging-").toString());
    if (Files.exists(scope.control().resolve(node.name).resolve("state"))) {
      node.clear();
    }
    for (long pid : node.pids()) {
      Scope.clearAfterJava(pid);
    }
  }
}
