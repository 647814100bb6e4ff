package io.thermocline.agent;

import io.fabric8.kubernetes.api.model.ObjectMeta;
import io.thermocline.crds.Names;
import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.TieredVolumeStatus;
import io.thermocline.crds.TieredVolumeStatus.PoolUse;
import io.thermocline.engine.Engine;
import io.thermocline.engine.copy.CopyRecord;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.volume.Volume;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Writes this node's share of a TieredVolume's status: its copy, its pools' use, and Ready. */
final class VolumeReport {
  private final String node;
  private final Api api;
  private final Engine engine;
  private final Damping damping;
  private final Map<String, Said> said = new ConcurrentHashMap<>();

  /**
   * All that a report on a copy is made of, unless its use is due. Comparing this costs far less
   * than trying the report on a clone of the resource, which an idle node would do all day.
   */
  private record Said(
      ObjectMeta resource, String id, UUID copyId, Map<String, String> facts, Finding health) {}

  VolumeReport(Cluster cluster, Engine engine, Duration refresh) {
    this.engine = engine;
    node = cluster.nodeName();
    api = cluster.api();
    damping = new Damping(refresh);
  }

  void forget(String name) {
    damping.forget(name);
    said.remove(name);
  }

  void problem(TieredVolume resource, Finding finding) {
    Optional<Finding> due =
        resource.nodes().contains(node)
            ? SharedConditions.toSet(resource, node, finding, resource.inSyncNodes())
            : Optional.of(finding).filter(_ -> finding.reason().equals("SizeMismatch"));
    due.ifPresent(shared -> api.report(resource, shared));
  }

  /** For a copy that is gone. The operator would count on its space, and try to evict it. */
  void noUse(TieredVolume resource) {
    api.update(
        resource,
        current ->
            current.getStatus().pools =
                current.getStatus().pools.stream().filter(use -> !isOurs(use)).toList());
  }

  void present(TieredVolume seen, Volume volume) {
    String id = new CopyRecord(volume).volumeId().toString();
    TieredVolume resource =
        api.hold(seen, Names.VOLUME_FINALIZER, Map.of(Names.VOLUME_ID_ANNOTATION, id));
    List<PoolUse> before = resource.getStatus().pools.stream().filter(this::isOurs).toList();
    List<PoolUse> use =
        engine.pools().stream()
            .map(
                pool ->
                    new PoolUse(
                        pool.name(), volume.usedBytes(pool), node, volume.sharedBytes(pool)))
            .filter(share -> share.usedBytes() + share.sharedBytes() > 0)
            .sorted(Comparator.comparing(PoolUse::name))
            .toList();
    boolean useDue =
        !use.equals(before)
            && damping.admit(volume.name(), isLarge(before, use, volume.sizeBytes()));
    Said now =
        new Said(
            resource.getMetadata(),
            id,
            volume.id(),
            VolumeIdentity.factsOn(volume),
            health(resource, volume));
    if (!useDue && now.equals(said.get(volume.name()))) {
      return;
    }
    Consumer<TieredVolume> change =
        current -> {
          TieredVolumeStatus status = current.getStatus();
          if (status.layoutVersion == 0) {
            status.volumeId = id;
            status.facts =
                new TreeMap<>(
                    VolumeIdentity.factsOn(volume).isEmpty()
                        ? status.facts
                        : VolumeIdentity.factsOn(volume));
            if (status.copies.stream().noneMatch(copy -> copy.node().equals(node))) {
              Layouts.putCopy(current, new TieredVolumeStatus.Copy(node, volume.id().toString()));
            }
          }
          if (useDue && current.nodes().contains(node)) {
            status.pools =
                Stream.concat(status.pools.stream().filter(other -> !isOurs(other)), use.stream())
                    .sorted(Comparator.comparing(PoolUse::name))
                    .toList();
          }
        };
    api.report(
        resource,
        change,
        current ->
            current.servable()
                ? SharedConditions.toSet(
                    current, node, health(current, volume), current.inSyncNodes())
                : Optional.empty());
    said.put(volume.name(), now);
  }

  /** An entry with no node is from when the volume had only one. */
  private boolean isOurs(PoolUse use) {
    return use.node() == null || node.equals(use.node());
  }

  private Finding health(TieredVolume resource, Volume volume) {
    List<Pool> failed =
        engine.pools().stream()
            .filter(pool -> pool.failure().isPresent())
            .filter(pool -> volume.usedBytes(pool) + volume.sharedBytes(pool) > 0)
            .toList();
    return failed.isEmpty()
        ? Finding.ready(
            "Created",
            "the volume is on the pools of "
                + Listing.of(resource.inSyncNodes().stream().sorted().toList()))
        : Finding.notReady(
            "PoolFailed",
            "writes to the volume's data on %s fail: see that StoragePool"
                .formatted(Listing.of(failed)));
  }

  private static boolean isLarge(List<PoolUse> before, List<PoolUse> after, long sizeBytes) {
    return !poolsOf(before).equals(poolsOf(after))
        || Stream.concat(before.stream(), after.stream())
            .map(PoolUse::name)
            .anyMatch(
                pool -> Damping.isLarge(bytesOn(pool, before), bytesOn(pool, after), sizeBytes));
  }

  private static List<String> poolsOf(List<PoolUse> use) {
    return use.stream().map(PoolUse::name).toList();
  }

  private static long bytesOn(String pool, List<PoolUse> use) {
    return use.stream()
        .filter(share -> share.name().equals(pool))
        .mapToLong(PoolUse::usedBytes)
        .sum();
  }
}
