package io.thermocline.engine.volume;

import io.thermocline.engine.pool.HeatStore;
import io.thermocline.engine.pool.Pool;
import io.thermocline.placement.heat.Heat;
import java.io.IOException;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;

/** Writes the heat of a pool's extents to that pool. For the engine's own use. */
public final class HeatSaver {
  private HeatSaver() {}

  public static void save(Pool pool, List<Volume> volumes) throws IOException {
    pool.heat().save(new Saved(pool, volumes.iterator()));
  }

  /** The iterator of a flat map would hold all the entries of a volume at once. */
  private static final class Saved implements Iterator<HeatStore.Entry> {
    private final Pool pool;
    private final Iterator<Volume> volumes;
    private final Heat none = new Heat();
    private Iterator<Extent> extents = Collections.emptyIterator();

    Saved(Pool pool, Iterator<Volume> volumes) {
      this.pool = pool;
      this.volumes = volumes;
    }

    @Override
    public boolean hasNext() {
      while (!extents.hasNext() && volumes.hasNext()) {
        Volume volume = volumes.next();
        if (volume.usedBytes(pool) > 0) {
          extents = volume.space().charged().filter(this::isSaved).iterator();
        }
      }
      return extents.hasNext();
    }

    @Override
    public HeatStore.Entry next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      Extent extent = extents.next();
      return new HeatStore.Entry(extent.layer(), extent.index(), extent.heat());
    }

    private boolean isSaved(Extent extent) {
      Heat heat = extent.heatOr(none);
      return heat.lastAccessSeconds() + heat.lastMoveSeconds() > 0 && extent.pool().equals(pool);
    }
  }
}
