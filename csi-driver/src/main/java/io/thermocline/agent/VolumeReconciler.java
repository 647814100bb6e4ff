package io.thermocline.agent;

import io.thermocline.crds.Names;
import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.TieredVolumeStatus.PoolUse;
import io.thermocline.engine.Engine;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.volume.InUseException;
import io.thermocline.engine.volume.Volume;
import io.thermocline.engine.volume.VolumeUnavailableException;
import java.io.IOException;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Creates, reports and deletes the volumes that are placed on this node. Data is deleted only for a
 * resource that is there, is marked for deletion, asks for it and is tied to that very volume.
 * Deletion alone is not enough: removing the CustomResourceDefinitions deletes every resource,
 * whatever claims are bound to them.
 */
final class VolumeReconciler implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(VolumeReconciler.class);

  /** A lease ends without any change to a resource, so a blocked deletion has to look again. */
  private static final Duration DELETION_RETRY = Duration.ofSeconds(1);

  /** The pools that were open when the volume was about to be created. */
  private static final String CREATING_ANNOTATION = "thermocline.io/creation-pools";

  private final Cluster cluster;
  private final Api api;
  private final Engine engine;
  private final PoolReconciler pools;
  private final Duration refresh;
  private final Damping damping;
  private final WorkQueue queue = new WorkQueue("volume", this::reconcile);

  VolumeReconciler(Cluster cluster, Engine engine, PoolReconciler pools, Duration refresh) {
    this.cluster = cluster;
    this.engine = engine;
    this.pools = pools;
    this.refresh = refresh;
    api = cluster.api();
    damping = new Damping(refresh);
  }

  void start() {
    cluster.volumes().onChange(queue::add);
  }

  void refresh() {
    cluster.volumes().list().forEach(volume -> queue.add(volume.getMetadata().getName()));
  }

  private void reconcile(String name) {
    Optional<TieredVolume> found = cluster.volumes().get(name);
    if (found.isEmpty()) {
      damping.forget(name);
      return;
    }
    queue.addAfter(name, refresh);
    if (!pools.allTried()) {
      return;
    }
    TieredVolume resource = found.get();
    if (!resource.isMarkedForDeletion()) {
      provide(resource);
    } else if (resource.hasFinalizer(Names.VOLUME_FINALIZER)) {
      delete(resource);
    }
  }

  private void provide(TieredVolume seen) {
    TieredVolume resource = api.hold(seen, Names.VOLUME_FINALIZER, Map.of());
    try {
      String name = resource.getMetadata().getName();
      Volume volume = engine.volume(name).orElse(null);
      if (volume == null) {
        Optional<TieredVolume> wanted = prepareToCreate(resource);
        if (wanted.isEmpty()) {
          return;
        }
        resource = wanted.get();
        volume = engine.createVolume(name, resource.getSpec().sizeBytes);
      }
      check(resource, volume);
      VolumeIdentity.stamp(resource, volume);
      report(resource, volume);
    } catch (Refusal refusal) {
      api.report(resource, refusal.finding());
    } catch (VolumeUnavailableException e) {
      api.report(resource, Finding.notReady("PoolMissing", e.getMessage() + awaitedPools()));
    } catch (IOException | IllegalArgumentException e) {
      api.report(resource, Finding.notReady("CreateFailed", String.valueOf(e.getMessage())));
    }
  }

  /** Empty if the resource is no longer wanted. */
  private Optional<TieredVolume> prepareToCreate(TieredVolume seen) throws Refusal {
    Optional<TieredVolume> resource =
        VolumeIdentity.onceExisted(seen)
            ? Optional.of(seen)
            : api.fresh(seen).filter(now -> !now.isMarkedForDeletion());
    if (resource.filter(VolumeIdentity::onceExisted).isPresent()) {
      throw new Refusal(
          "DataMissing",
          "the volume was created earlier but is on no open pool of %s, and will not be made anew. Bring its disks back, or delete the claim%s"
              .formatted(cluster.nodeName(), awaitedPools()));
    }
    return resource.isEmpty() ? resource : Optional.of(notePools(resource.get()));
  }

  /**
   * An attempt that was never reported may have left the volume on a pool that is now away. Were a
   * second one made, the engine would refuse that pool, with all of its other volumes.
   */
  private TieredVolume notePools(TieredVolume resource) throws Refusal {
    String noted = resource.getMetadata().getAnnotations().getOrDefault(CREATING_ANNOTATION, "");
    List<String> away =
        pools.awaited().stream().filter(List.of(noted.split(",", -1))::contains).toList();
    if (!away.isEmpty()) {
      throw new Refusal(
          "PoolMissing",
          "the volume may have been created on pools that are not open (%s). Bring their disks back, or delete those StoragePools"
              .formatted(Listing.of(away)));
    }
    String open = String.join(",", engine.pools().stream().map(Pool::name).sorted().toList());
    return api.hold(resource, Names.VOLUME_FINALIZER, Map.of(CREATING_ANNOTATION, open));
  }

  private void check(TieredVolume resource, Volume volume) throws Refusal {
    if (!VolumeIdentity.matches(resource, volume)) {
      throw new Refusal(
          "NameTaken",
          ("%s has another volume of this name, which is left as it is. Use another name, or take"
                  + " that volume's data with the annotation %s=%s")
              .formatted(cluster.nodeName(), VolumeIdentity.ID_ANNOTATION, volume.id()));
    }
    if (volume.sizeBytes() != resource.getSpec().sizeBytes) {
      throw new Refusal(
          "SizeMismatch",
          "the volume on the disks has %d bytes, not %d: delete this TieredVolume, which keeps the data, and apply it with that size"
              .formatted(volume.sizeBytes(), resource.getSpec().sizeBytes));
    }
  }

  private String awaitedPools() {
    List<String> awaited = pools.awaited();
    return awaited.isEmpty()
        ? ""
        : " (StoragePools that are not open: " + Listing.of(awaited) + ")";
  }

  private void report(TieredVolume seen, Volume volume) {
    String id = volume.id().toString();
    TieredVolume resource =
        api.hold(seen, Names.VOLUME_FINALIZER, Map.of(VolumeIdentity.ID_ANNOTATION, id));
    List<PoolUse> before = resource.getStatus().pools;
    List<PoolUse> use =
        engine.pools().stream()
            .map(pool -> new PoolUse(pool.name(), volume.usedBytes(pool)))
            .filter(share -> share.usedBytes() > 0)
            .sorted(Comparator.comparing(PoolUse::name))
            .toList();
    boolean useDue =
        !use.equals(before)
            && damping.admit(volume.name(), isLarge(before, use, volume.sizeBytes()));
    Finding health = health(volume);
    if (!useDue && id.equals(resource.getStatus().volumeId) && health.isSetOn(resource)) {
      return;
    }
    api.report(
        resource,
        health,
        current -> {
          current.getStatus().volumeId = id;
          if (useDue) {
            current.getStatus().pools = use;
          }
        });
  }

  private Finding health(Volume volume) {
    List<Pool> failed =
        engine.pools().stream()
            .filter(pool -> pool.failure().isPresent() && volume.usedBytes(pool) > 0)
            .toList();
    return failed.isEmpty()
        ? Finding.ready("Created", "the volume is on the pools of " + cluster.nodeName())
        : Finding.notReady(
            "PoolFailed",
            "writes to the volume's data on %s fail: see that StoragePool"
                .formatted(Listing.of(failed)));
  }

  private static boolean isLarge(List<PoolUse> before, List<PoolUse> after, long sizeBytes) {
    return Stream.concat(before.stream(), after.stream())
        .map(PoolUse::name)
        .anyMatch(pool -> Damping.isLarge(bytesOn(pool, before), bytesOn(pool, after), sizeBytes));
  }

  private static long bytesOn(String pool, List<PoolUse> use) {
    return use.stream()
        .filter(share -> share.name().equals(pool))
        .mapToLong(PoolUse::usedBytes)
        .sum();
  }

  private void delete(TieredVolume resource) {
    Optional<Finding> obstacle = deleteData(resource);
    if (obstacle.isPresent()) {
      api.report(resource, obstacle.get());
      queue.addAfter(resource.getMetadata().getName(), DELETION_RETRY);
    } else {
      api.release(resource, Names.VOLUME_FINALIZER);
      pools.refresh();
      if (!resource.eraseRequested() && VolumeIdentity.onceExisted(resource)) {
        api.event(
            resource,
            false,
            "DataKept",
            "deleted without the annotation %s=true, so its data stays on %s: see that StorageNode's status.orphanedVolumes"
                .formatted(Names.ERASE_ANNOTATION, cluster.nodeName()));
      }
    }
  }

  /** Returns what stands in the way, or empty once no data is left to erase. */
  private Optional<Finding> deleteData(TieredVolume resource) {
    String name = resource.getMetadata().getName();
    if (resource.getSpec().attachTo != null) {
      return blocked(
          "Attached",
          "the volume is attached to %s: stop the pods that use it"
              .formatted(resource.getSpec().attachTo));
    }
    if (!resource.eraseRequested()) {
      return Optional.empty();
    }
    try {
      Optional<Volume> whole = whole(name);
      if (whole.isEmpty() && VolumeIdentity.onceExisted(resource) && !pools.awaited().isEmpty()) {
        return blocked(
            "PoolMissing",
            "the volume may have data on pools that are not open (%s). Bring their disks back, or delete those StoragePools"
                .formatted(Listing.of(pools.awaited())));
      }
      if (whole.filter(volume -> VolumeIdentity.owns(resource, volume)).isPresent()) {
        if (isCurrent(resource)) {
          engine.deleteVolume(name);
          log.info("Deleted the volume {}", name);
        }
      } else if (whole.isEmpty() && engine.unavailableVolumes().containsKey(name)) {
        Optional<UUID> id = VolumeIdentity.id(resource);
        if (id.isPresent() && isCurrent(resource)) {
          engine.deleteUnavailableVolume(id.get());
        }
      }
      return Optional.empty();
    } catch (InUseException e) {
      return blocked(
          "InUse",
          "the volume's device is still in use on %s: unmount it".formatted(cluster.nodeName()));
    } catch (IOException e) {
      return blocked("DeleteFailed", String.valueOf(e.getMessage()));
    }
  }

  /** If it is not, releasing the finalizer fails as well, and the newer version gets its turn. */
  private boolean isCurrent(TieredVolume resource) {
    String version = resource.getMetadata().getResourceVersion();
    return api.fresh(resource)
        .filter(now -> version.equals(now.getMetadata().getResourceVersion()))
        .isPresent();
  }

  private Optional<Volume> whole(String name) throws IOException {
    try {
      return engine.volume(name);
    } catch (VolumeUnavailableException e) {
      return Optional.empty();
    }
  }

  private static Optional<Finding> blocked(String reason, String message) {
    return Optional.of(Finding.deletionBlocked(reason, message));
  }

  @Override
  public void close() {
    queue.close();
  }
}
