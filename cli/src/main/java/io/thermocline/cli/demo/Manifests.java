package io.thermocline.cli.demo;

import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.api.model.storage.StorageClass;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.crds.StoragePool;
import io.thermocline.crds.StoragePoolSpec;
import io.thermocline.crds.TieringPolicy;
import io.thermocline.crds.TieringPolicySpec;
import io.thermocline.crds.units.Quantities;
import io.thermocline.engine.Engine;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** The manifests of examples/, adapted to one machine and one minute. */
record Manifests(
    StoragePool fastPool,
    StoragePool slowPool,
    StorageClass storageClass,
    PersistentVolumeClaim claim,
    TieringPolicy policy) {
  static final int FAST_SHARE_PERCENT = 20;

  /** A pool of the demo's size keeps its own records in the space of one extent. */
  private static final long POOL_RECORDS_BYTES = Engine.EXTENT_BYTES;

  static Manifests adapted(KubernetesClient client, Path folder, Workload workload)
      throws IOException {
    List<StoragePool> pools = read(client, "pools.yaml", StoragePool.class);
    Manifests manifests =
        new Manifests(
            pools.getFirst(),
            pools.getLast(),
            read(client, "storageclass.yaml", StorageClass.class).getFirst(),
            read(client, "claim.yaml", PersistentVolumeClaim.class).getFirst(),
            read(client, "policy.yaml", TieringPolicy.class).getFirst());
    manifests.adaptPools(folder, workload);
    manifests.adaptClaim(workload);
    manifests.adaptPolicy();
    return manifests;
  }

  /** What the two pools' files take when they are full. */
  static long poolBytes(Workload workload) {
    return fastBytes(workload) + slowBytes(workload) + 2 * POOL_RECORDS_BYTES;
  }

  String node() {
    return fastPool.getSpec().node;
  }

  String fastPoolChanges() {
    long bytes = Quantities.bytes(Objects.requireNonNull(fastPool.getSpec().file).size());
    return "a file in place of the SSD, with room for %s (%d%% of the volume)"
        .formatted(Quantities.format(bytes - POOL_RECORDS_BYTES), FAST_SHARE_PERCENT);
  }

  String slowPoolChanges() {
    StoragePoolSpec.Simulate simulate = Objects.requireNonNull(slowPool.getSpec().simulate);
    return "a file in place of the HDD, simulated: %s a request, %d at once"
        .formatted(simulate.latency, simulate.queueDepth);
  }

  String claimChanges() {
    return "a raw block volume of %s, in place of a file system"
        .formatted(Quantities.format(claimBytes()));
  }

  long claimBytes() {
    return Quantities.bytes(
        Objects.requireNonNull(claim.getSpec().getResources().getRequests().get("storage")));
  }

  String policyChanges() {
    TieringPolicySpec spec = policy.getSpec();
    return "in compressed time (periods %s and %s, cooldown %s)"
        .formatted(
            spec.dualPeriod.longPeriod, spec.dualPeriod.shortPeriod, spec.rebalance.cooldown);
  }

  private void adaptPools(Path folder, Workload workload) {
    useFile(fastPool, folder, fastBytes(workload));
    useFile(slowPool, folder, slowBytes(workload));
    StoragePoolSpec.Simulate hardDisk = new StoragePoolSpec.Simulate();
    hardDisk.latency = "8ms";
    hardDisk.queueDepth = Pod.MOST_THREADS;
    slowPool.getSpec().simulate = hardDisk;
  }

  private void adaptClaim(Workload workload) {
    claim.getMetadata().setNamespace(ApiServer.NAMESPACE);
    claim.getSpec().setVolumeMode("Block");
    claim.getSpec().getResources().getRequests().put("storage", quantity(workload.sizeBytes()));
  }

  private void adaptPolicy() {
    TieringPolicySpec spec = policy.getSpec();
    spec.dualPeriod.longPeriod = "48s";
    spec.dualPeriod.shortPeriod = "2s";
    spec.rebalance.cooldown = "5s";
  }

  private static long fastBytes(Workload workload) {
    return workload.sizeBytes()
        / Engine.EXTENT_BYTES
        * FAST_SHARE_PERCENT
        / 100
        * Engine.EXTENT_BYTES;
  }

  private static long slowBytes(Workload workload) {
    return workload.sizeBytes() + fastBytes(workload);
  }

  private static void useFile(StoragePool pool, Path folder, long capacityBytes) {
    Path file = folder.resolve(pool.getMetadata().getName());
    pool.getSpec().device = null;
    pool.getSpec().file =
        new StoragePoolSpec.File(file.toString(), quantity(capacityBytes + POOL_RECORDS_BYTES));
  }

  private static Quantity quantity(long bytes) {
    return new Quantity((bytes >> 20) + "Mi");
  }

  private static <T> List<T> read(KubernetesClient client, String name, Class<T> kind)
      throws IOException {
    try (InputStream yaml = Manifests.class.getResourceAsStream("/examples/" + name)) {
      return client
          .load(Objects.requireNonNull(yaml, "the build left out " + name))
          .items()
          .stream()
          .map(item -> client.getKubernetesSerialization().convertValue(item, kind))
          .toList();
    }
  }
}
