package io.thermocline.agent;

import io.thermocline.agent.disks.Disks;
import io.thermocline.agent.disks.VolumeDevices;
import io.thermocline.crds.StoragePool;
import io.thermocline.engine.Engine;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.pool.Pools;
import java.io.IOException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds pools by the ids on their disks. It only reads. */
final class PoolSearch {
  private static final Logger log = LoggerFactory.getLogger(PoolSearch.class);

  private final Watched<StoragePool> pools;
  private final Engine engine;
  private final Disks disks;
  private final Supplier<Set<Path>> openPaths;

  PoolSearch(
      Watched<StoragePool> pools, Engine engine, Disks disks, Supplier<Set<Path>> openPaths) {
    this.pools = pools;
    this.engine = engine;
    this.disks = disks;
    this.openPaths = openPaths;
  }

  /** A pod can write anything into its volume, a pool's superblock too, so those are not read. */
  static Optional<UUID> idOn(Path path) {
    try {
      return VolumeDevices.contain(path) ? Optional.empty() : Pools.idOn(path);
    } catch (IOException e) {
      log.debug("No pool id on {}: {}", path, e.toString());
      return Optional.empty();
    }
  }

  /** The disks with this id. The spec's path settles it, if the id is there. */
  List<Path> find(UUID id, Path specified) {
    if (idOn(specified).filter(id::equals).isPresent()) {
      return List.of(specified);
    }
    return survey().getOrDefault(id, List.of());
  }

  /** A disk with a pool on it that no StoragePool has recorded. */
  Optional<Path> unclaimed() {
    return survey().entrySet().stream()
        .filter(found -> claimant(found.getKey(), "", false).isEmpty())
        .map(found -> found.getValue().getFirst())
        .findFirst();
  }

  /**
   * The pool that has this id already, if it is not the one that asks. Where the asker has a record
   * of the id too, as a copied manifest does, another's annotation alone is no better claim.
   */
  Optional<String> claimant(UUID id, String asking, boolean askerHasRecord) {
    Stream<String> open = engine.pools().stream().filter(p -> p.id().equals(id)).map(Pool::name);
    Stream<String> recorded =
        pools.list().stream()
            .filter(pool -> !askerHasRecord || pool.getStatus().poolId != null)
            .filter(pool -> PoolRequest.recordedId(pool).equals(Optional.of(id.toString())))
            .map(pool -> pool.getMetadata().getName());
    return Stream.concat(open, recorded).filter(name -> !name.equals(asking)).findFirst();
  }

  private Map<UUID, List<Path>> survey() {
    Map<UUID, List<Path>> found = new LinkedHashMap<>();
    for (Path path : places()) {
      idOn(path).ifPresent(id -> found.computeIfAbsent(id, _ -> new ArrayList<>()).add(path));
    }
    return found;
  }

  /** Each disk once, whatever links lead to it. An open pool's id is known, so it may sleep on. */
  private List<Path> places() {
    Set<Path> open = openPaths.get();
    Stream<String> named =
        pools.list().stream()
            .flatMap(
                p ->
                    Stream.concat(
                        PoolRequest.pathOf(p).stream(), Stream.ofNullable(p.getStatus().path)));
    return Stream.concat(named, disks.searchable().stream().map(Path::toString))
        .flatMap(PoolSearch::existing)
        .filter(path -> !open.contains(path))
        .distinct()
        .toList();
  }

  /** The path with its links resolved, or nothing. */
  static Stream<Path> existing(String path) {
    try {
      return Stream.of(Path.of(path).toRealPath());
    } catch (IOException | InvalidPathException e) {
      return Stream.empty();
    }
  }
}
