package io.thermocline.operator.volume;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.crds.StorageNode;
import io.thermocline.crds.StoragePool;
import io.thermocline.crds.StoragePoolStatus;
import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.TieredVolumeSpec;
import io.thermocline.crds.TieredVolumeStatus;
import io.thermocline.crds.status.Condition;
import io.thermocline.crds.status.Conditions;
import io.thermocline.crds.status.EventRecorder;
import io.thermocline.crds.status.Statuses;
import io.thermocline.crds.units.Quantities;
import io.thermocline.operator.cluster.ClusterView;
import io.thermocline.placement.provision.NodeChooser;
import io.thermocline.placement.provision.NodeChooser.Candidate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;

/** Shows placement the nodes that could take a volume, and stores its choice. */
final class Provisioner {
  private final KubernetesClient client;
  private final ClusterView view;
  private final EventRecorder events;

  /** Volumes placed here that the cache may not show as placed yet, by name. */
  private final Map<String, TieredVolume> justPlaced = new HashMap<>();

  Provisioner(KubernetesClient client, ClusterView view, EventRecorder events) {
    this.client = client;
    this.view = view;
    this.events = events;
  }

  /** One at a time, so that a burst of claims spreads over the nodes. */
  synchronized Optional<TieredVolume> place(TieredVolume volume) {
    TieredVolumeSpec spec = volume.getSpec();
    return switch (NodeChooser.choose(
        spec.sizeBytes, spec.allowedNodes, spec.preferredNodes, candidates())) {
      case NodeChooser.Chosen chosen -> placeOn(volume, chosen);
      case NodeChooser.NoNode() ->
          refuse(
              volume,
              TieredVolume.NO_NODE,
              "No %s has a running agent and a Ready StoragePool: see kubectl get storagenodes,storagepools."
                  .formatted(spec.allowedNodes.isEmpty() ? "node" : "allowed node"));
      case NodeChooser.NoSpace(Candidate largest) ->
          refuse(
              volume,
              TieredVolume.NO_SPACE,
              "No allowed node is large enough for %s and has free space. The largest, %s, has %s of pools%s: add a StoragePool, or ask for less."
                  .formatted(
                      Quantities.format(spec.sizeBytes),
                      largest.node(),
                      Quantities.format(largest.capacityBytes()),
                      largest.usedBytes() < largest.capacityBytes() ? "" : ", all used"));
    };
  }

  private Optional<TieredVolume> placeOn(TieredVolume volume, NodeChooser.Chosen chosen) {
    String message =
        "Placed on %s, %s."
            .formatted(
                chosen.node(),
                chosen.preferred()
                    ? "the first preferred node that fits"
                    : "the node that has promised the least for its size");
    long size = volume.getSpec().sizeBytes;
    Optional<TieredVolume> stored =
        whileUnplaced(
            volume,
            current -> {
              current.getStatus().segments =
                  List.of(
                      new TieredVolumeStatus.Segment(
                          0, size, List.of(new TieredVolumeStatus.Replica(chosen.node(), true))));
              Conditions.set(current, TieredVolume.PLACED, true, "Placed", message);
            });
    stored
        .filter(v -> v.node().equals(Optional.of(chosen.node())))
        .ifPresent(
            placed -> {
              justPlaced.put(placed.getMetadata().getName(), placed);
              events.normal(placed, "Placed", message);
            });
    return stored;
  }

  private Optional<TieredVolume> refuse(TieredVolume volume, String reason, String message) {
    events.warning(volume, reason, message);
    return whileUnplaced(
        volume, current -> Conditions.set(current, TieredVolume.PLACED, false, reason, message));
  }

  /** A volume is placed once: a second node would give its pods an empty disk. */
  private Optional<TieredVolume> whileUnplaced(TieredVolume volume, Consumer<TieredVolume> change) {
    return Statuses.update(
        client,
        volume,
        current -> {
          if (current.node().isEmpty() && !current.isMarkedForDeletion()) {
            current.getStatus().size = Quantities.format(current.getSpec().sizeBytes);
            change.accept(current);
          }
        });
  }

  private List<Candidate> candidates() {
    justPlaced
        .keySet()
        .removeIf(name -> view.volumes.named(name).map(v -> v.node().isPresent()).orElse(true));
    Map<String, TieredVolume> volumes = new HashMap<>();
    view.volumes.all().forEach(volume -> volumes.put(volume.getMetadata().getName(), volume));
    volumes.putAll(justPlaced);
    Map<String, Long> promised = new HashMap<>();
    volumes
        .values()
        .forEach(
            v ->
                v.node().ifPresent(node -> promised.merge(node, v.getSpec().sizeBytes, Long::sum)));

    List<Candidate> candidates = new ArrayList<>();
    for (StorageNode storageNode : view.storageNodes.all()) {
      String node = storageNode.getMetadata().getName();
      List<StoragePoolStatus> pools =
          view.pools.onNode(node).stream()
              .filter(Provisioner::takesVolumes)
              .map(StoragePool::getStatus)
              .toList();
      if (takesVolumes(storageNode) && !pools.isEmpty()) {
        candidates.add(
            new Candidate(
                node,
                pools.stream().mapToLong(p -> p.capacityBytes).sum(),
                pools.stream().mapToLong(p -> p.usedBytes).sum(),
                promised.getOrDefault(node, 0L)));
      }
    }
    return candidates;
  }

  static boolean takesVolumes(StoragePool pool) {
    return !pool.isMarkedForDeletion() && Conditions.isTrue(pool, Conditions.READY);
  }

  static boolean takesVolumes(StorageNode node) {
    return Conditions.find(node, Conditions.READY).map(Condition::holds).orElse(true);
  }
}
