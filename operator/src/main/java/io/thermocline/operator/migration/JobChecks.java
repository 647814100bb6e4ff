package io.thermocline.operator.migration;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.crds.MigrationJobSpec;
import io.thermocline.crds.StoragePool;
import io.thermocline.crds.TieredVolume;
import io.thermocline.operator.cluster.ClusterView;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Finds what would keep a job from ever running. */
final class JobChecks {
  private final KubernetesClient client;
  private final ClusterView view;

  JobChecks(KubernetesClient client, ClusterView view) {
    this.client = client;
    this.view = view;
  }

  /** Failing a job is final, so a fault seen in the caches is confirmed with the API server. */
  Optional<String> fault(MigrationJobSpec job) {
    return fault(job, view.volumes::named, view.pools::named)
        .flatMap(
            _ ->
                fault(
                    job,
                    name -> live(TieredVolume.class, name),
                    name -> live(StoragePool.class, name)));
  }

  private <T extends HasMetadata> Optional<T> live(Class<T> kind, String name) {
    return name.isEmpty()
        ? Optional.empty()
        : Optional.ofNullable(client.resources(kind).withName(name).get());
  }

  private static Optional<String> fault(
      MigrationJobSpec job,
      Function<String, Optional<TieredVolume>> volumes,
      Function<String, Optional<StoragePool>> pools) {
    String node = job.from.node();
    if (!node.equals(job.to.node()) || job.from.pool().equals(job.to.pool()) || job.bytes <= 0) {
      return Optional.of("A job must move some bytes between two different pools of one node.");
    }
    Optional<TieredVolume> volume = volumes.apply(job.volume);
    if (volume.isEmpty()) {
      return Optional.of("There is no TieredVolume " + job.volume + ".");
    }
    if (!volume.get().node().equals(Optional.of(node))) {
      return Optional.of("Volume %s is not on node %s.".formatted(job.volume, node));
    }
    return Stream.of(job.from.pool(), job.to.pool())
        .filter(
            name -> pools.apply(name).filter(pool -> pool.getSpec().node.equals(node)).isEmpty())
        .findFirst()
        .map(name -> "Node %s has no StoragePool %s.".formatted(node, name));
  }
}
