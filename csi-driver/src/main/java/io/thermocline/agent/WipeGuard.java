package io.thermocline.agent;

import io.thermocline.agent.disks.Disks;
import io.thermocline.crds.StoragePool;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Decides whether {@code wipe} may act. It means "the disk that is at this path as I write this",
 * but it stays in the manifest while paths come to mean other disks. So, for a pool with no id yet:
 *
 * <ol>
 *   <li>It gets one attempt for each version of the spec, recorded in status before the disk is
 *       touched. Otherwise it would hit a disk that turns up under the name later, one that is
 *       unmounted later, or whichever has the name after a crash and a reboot.
 *   <li>It must have been asked for since the node started, as names are dealt out anew then.
 *   <li>The node must have no pool that no StoragePool claims. That is how a cluster rebuilt from
 *       its manifests looks, and then the request is as old as that pool.
 * </ol>
 *
 * <p>A link that names the disk itself cannot come to mean another. It needs only the first rule,
 * and its attempt waits until the disk is there.
 */
final class WipeGuard {
  private static final String ASK_AGAIN =
      "If this is the right disk, delete this StoragePool and apply it again";

  private record Version(String uid, long generation) {}

  private final Api api;
  private final Disks disks;
  private final PoolSearch search;
  private final Map<String, Version> firstSeen = new HashMap<>();

  WipeGuard(Api api, Disks disks, PoolSearch search) {
    this.api = api;
    this.disks = disks;
    this.search = search;
  }

  /** To be called with every version of a pool, so that an edit is known to be recent. */
  void see(StoragePool pool) {
    Version now = new Version(pool.getMetadata().getUid(), pool.getMetadata().getGeneration());
    firstSeen.merge(
        pool.getMetadata().getName(),
        now,
        (first, _) -> first.uid().equals(now.uid()) ? first : now);
  }

  void forget(String name) {
    firstSeen.remove(name);
  }

  /** Uses up the pool's attempt. Returns why the disk must not be wiped, or empty if it may be. */
  Optional<String> objection(StoragePool pool, Path path) {
    boolean stable = namesTheDiskItself(path);
    if (stable && !Files.exists(path)) {
      return Optional.of("the disk has only just appeared");
    }
    boolean firstAttempt = spend(pool);
    if (!stable) {
      Optional<Path> unclaimed = search.unclaimed();
      if (unclaimed.isPresent()) {
        return Optional.of(
            ("%s holds a pool that no StoragePool claims, which may be this one under a new name."
                    + " If it is, put that path in the spec. If not, name the disk to wipe by its"
                    + " link in /dev/disk/by-id, or clear it with wipefs")
                .formatted(unclaimed.get()));
      }
      if (!askedSinceBoot(pool)) {
        return Optional.of(
            "the node has restarted since this StoragePool was made, so the path may now mean"
                + " another disk. "
                + ASK_AGAIN);
      }
    }
    return firstAttempt
        ? Optional.empty()
        : Optional.of(
            "wipe gets one attempt, and this disk was not there or not free at that time. "
                + ASK_AGAIN);
  }

  private static boolean namesTheDiskItself(Path path) {
    Path folder = path.normalize().getParent();
    return folder != null && (folder.endsWith("disk/by-id") || folder.endsWith("disk/by-partuuid"));
  }

  private boolean askedSinceBoot(StoragePool pool) {
    Version first = firstSeen.get(pool.getMetadata().getName());
    boolean editedUnderOurEyes =
        first != null && pool.getMetadata().getGeneration() > first.generation();
    return editedUnderOurEyes
        || !Instant.parse(pool.getMetadata().getCreationTimestamp()).isBefore(disks.namedSince());
  }

  private boolean spend(StoragePool pool) {
    Long generation = pool.getMetadata().getGeneration();
    AtomicBoolean won = new AtomicBoolean();
    Optional<StoragePool> stored =
        api.update(
            pool,
            current -> {
              won.set(
                  generation.equals(current.getMetadata().getGeneration())
                      && !generation.equals(current.getStatus().wipeSpentGeneration));
              if (won.get()) {
                current.getStatus().wipeSpentGeneration = generation;
              }
            });
    return stored.isPresent() && won.get();
  }
}
