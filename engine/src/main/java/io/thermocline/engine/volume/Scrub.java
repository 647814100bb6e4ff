package io.thermocline.engine.volume;

import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The work that keeps one pool's data checksummed and checked, cut into steps of one extent. It has
 * no thread and keeps no pace.
 */
public final class Scrub {
  private static final Logger LOG = LoggerFactory.getLogger(Scrub.class);

  /** Bounds the memory of one look's steps, when much of a large pool wants a seal. */
  private static final int MOST_SEALS = 1 << 15;

  private final Pool pool;
  private final Supplier<List<Volume>> volumes;

  /** How many extents the next look passes over, since earlier looks have given them their turn. */
  private volatile long hadTheirTurn;

  /** Work on one extent. */
  public interface Step {
    /** Returns how many bytes it has read. */
    long run();
  }

  /** The check of the extent that was in a slot. */
  public record Check(int slot, Step step) {}

  private interface Work {
    long run() throws IOException;
  }

  public Scrub(Pool pool, Supplier<List<Volume>> volumes) {
    this.pool = pool;
    this.volumes = volumes;
  }

  /**
   * The steps that seal the extents which have not changed since the last call, and that try
   * unreadable chunks again. With none to give, it has not touched the disk.
   */
  public List<Step> look() throws IOException {
    return look(MOST_SEALS);
  }

  /** With more to seal than that, each look goes on from where the last one had to stop. */
  List<Step> look(int mostSeals) throws IOException {
    List<Step> steps = new ArrayList<>();
    boolean canSeal = pool.slots().sums().exists() && pool.failure().isEmpty();
    long from = mostSeals == Integer.MAX_VALUE ? 0 : hadTheirTurn;
    long seen = 0;
    int seals = 0;
    hadTheirTurn = 0;
    for (Volume volume : holders()) {
      for (Extent extent : extentsOf(volume)) {
        seen++;
        if (extent.unreadable() != 0) {
          steps.add(step(volume, () -> volume.soundness().retry(extent.index())));
        }
        boolean wantsSeal = extent.hasRested() && canSeal && extent.written() != 0;
        if (wantsSeal && seen > from && seals < mostSeals) {
          Integrity.View view = extent.view();
          // After the view: a move in between would have it flush the wrong pool.
          if (extent.pool().equals(pool)) {
            steps.add(step(volume, () -> volume.soundness().seal(extent, view)));
            hadTheirTurn = ++seals == mostSeals ? seen : 0;
          }
        }
      }
    }
    if (canSeal && !steps.isEmpty()) {
      // Before any seal, or a power loss could keep that and lose the data.
      pool.slots().flush();
      steps.add(step(pool, this::flushSeals));
    }
    return steps;
  }

  private long flushSeals() throws IOException {
    pool.slots().flush();
    return 0;
  }

  /** The next checks of a pass, in the order of the slots, which spares a hard disk its seeks. */
  public List<Check> checks(int fromSlot, int limit) {
    NavigableMap<Integer, Step> lowest = new TreeMap<>();
    for (Volume volume : holders()) {
      for (Extent extent : extentsOf(volume)) {
        int slot = extent.slot();
        if (slot >= fromSlot && (lowest.size() < limit || slot < lowest.lastKey())) {
          lowest.put(slot, step(volume, () -> volume.soundness().check(extent.index())));
          if (lowest.size() > limit) {
            lowest.pollLastEntry();
          }
        }
      }
    }
    return lowest.entrySet().stream().map(e -> new Check(e.getKey(), e.getValue())).toList();
  }

  /** Seals all that is not being written, with no rest and no pauses. */
  public void sealNow() throws IOException {
    look(Integer.MAX_VALUE);
    look(Integer.MAX_VALUE).forEach(Step::run);
  }

  /** A whole pass, with no pauses. */
  public void checkNow() {
    checks(0, Integer.MAX_VALUE).forEach(check -> check.step.run());
  }

  private List<Volume> holders() {
    return volumes.get().stream().filter(volume -> volume.usedBytes(pool) > 0).toList();
  }

  @SuppressWarnings("StreamToIterable") // Each caller reads it once.
  private Iterable<Extent> extentsOf(Volume volume) {
    return volume.space().charged().filter(e -> e.pool().equals(pool))::iterator;
  }

  /** What fails is marked or tried again, and a volume may have gone meanwhile. */
  private static Step step(Object subject, Work work) {
    return () -> {
      try {
        return work.run();
      } catch (IOException e) {
        LOG.debug("A step of the scrub of {} failed: {}", subject, e.getMessage());
        return 0;
      }
    };
  }
}
