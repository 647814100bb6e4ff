package io.thermocline.engine.simulation.cluster;

import io.thermocline.engine.Engine;
import io.thermocline.engine.layout.Layout;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.volume.Extent;
import io.thermocline.engine.volume.Volume;
import io.thermocline.engine.volume.Volumes;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * What a node does to its copies without the head: tiering, scrubs, and giving up what is not
 * needed.
 */
final class Chores {
  private static final Duration LONGEST_REST = Duration.ofSeconds(30);

  private final Cluster cluster;
  private final Agent agent;
  private final Engine engine;

  private interface Chore {
    void run(Volume copy) throws IOException;
  }

  Chores(Cluster cluster, Agent agent) {
    this.cluster = cluster;
    this.agent = agent;
    engine = agent.engine();
  }

  void start() {
    repeat("tiering", this::moveExtents);
    repeat("reclaim", _ -> reclaim());
    repeat("scrub", _ -> scrub());
    repeat("deletion", _ -> deleteUnlisted());
  }

  private void repeat(String name, Chore chore) {
    agent
        .process()
        .start(
            name,
            () -> {
              for (cluster.rest(LONGEST_REST); isWanted(); cluster.rest(LONGEST_REST)) {
                try {
                  List<Volume> copies = copies();
                  if (!copies.isEmpty() && cluster.dice.nextBoolean()) {
                    chore.run(cluster.dice.oneOf(copies));
                  }
                } catch (IOException e) {
                  cluster.note("failed: " + e.getMessage());
                }
              }
            });
  }

  private boolean isWanted() {
    return agent.isReady() && !cluster.isCalm();
  }

  private List<Volume> copies() {
    return engine.volumes().stream()
        .filter(volume -> volume.name().equals(Cluster.VOLUME) || Forks.isFork(volume.name()))
        .toList();
  }

  /** One extent, or as an eviction does, all that the copy is charged for. */
  private void moveExtents(Volume copy) throws IOException {
    Optional<Pool> to = anyPool();
    if (cluster.settings.forks() && cluster.dice.oneIn(3)) {
      for (Extent extent : copy.chargedExtents()) {
        move(copy, extent.index(), to);
      }
    } else if (to.isPresent() && cluster.dice.oneIn(3)) {
      moveTogether(copy, to.get());
    } else {
      move(copy, cluster.dice.nextInt(Stamps.EXTENTS), to);
    }
  }

  /** As a job does, with shared syncs. */
  private void moveTogether(Volume copy, Pool to) throws IOException {
    var indexes = copy.chargedExtents().stream().mapToInt(Extent::index).iterator();
    try (var tiering = cluster.tally.begin(Activity.TIERING)) {
      long moved =
          engine.mover().moveAll(copy, indexes, Long.MAX_VALUE, to, agent.budget(), _ -> {});
      if (moved > 0) {
        cluster.note(moved + " more extents of " + copy + " are now on " + to);
        tiering.done();
      }
    }
  }

  private void move(Volume copy, int extent, Optional<Pool> to) throws IOException {
    try (var tiering = cluster.tally.begin(Activity.TIERING)) {
      if (to.isPresent() && engine.mover().move(copy, extent, to.get(), agent.budget())) {
        cluster.note("extent " + extent + " of " + copy + " is now on " + to.get());
        if (extent >= Volumes.MAX_EXTENTS) {
          cluster.tally.count(Event.MASK_MOVED);
        } else if (copy.describe(extent, Extent::isShared).orElse(false)) {
          cluster.tally.count(Event.SHARED_EXTENT_MOVED);
        }
        tiering.done();
      }
    }
  }

  private void scrub() {
    if (cluster.dice.oneIn(4)) {
      agent.scrub();
    }
  }

  private void reclaim() {
    Optional<Pool> evicted = anyPool().filter(_ -> cluster.dice.oneIn(4));
    evicted.ifPresent(pool -> pool.setEvicting(true));
    agent.copies().reclaim();
    evicted.ifPresent(pool -> pool.setEvicting(false));
  }

  private void deleteUnlisted() throws IOException {
    for (Volume copy : copies()) {
      Optional<Api> api =
          Forks.isFork(copy.name())
              ? cluster.forks.find(copy.name()).map(Offspring::api)
              : Optional.of(cluster.api);
      if (api.isPresent()) {
        Layout layout = api.get().read(agent.nodeName()).layout();
        if (!layout.copies().containsKey(agent.nodeName())) {
          delete(copy, layout.version());
        }
      } else if (!cluster.forks.isBeingMade(copy.name())) {
        delete(copy, Long.MAX_VALUE);
      }
    }
  }

  private void delete(Volume copy, long layoutVersion) throws IOException {
    try (var deletion = cluster.tally.begin(Activity.DELETION)) {
      if (agent.copies().deleteUnlisted(copy, layoutVersion)) {
        cluster.tally.count(Event.COPY_DELETED, copy.name());
        deletion.done();
      }
    }
  }

  private Optional<Pool> anyPool() {
    return engine.pool(cluster.dice.oneOf(cluster.node(agent.nodeName()).drives()).location());
  }
}
