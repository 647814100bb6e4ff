package io.thermocline.engine.volume;

import io.thermocline.engine.pool.HeatStore;
import io.thermocline.engine.pool.OpenedPool;
import io.thermocline.engine.pool.PoolRefusedException;
import io.thermocline.engine.pool.SlotRecord;
import io.thermocline.engine.pool.StoredExtent;
import io.thermocline.engine.pool.Vetting;
import java.io.IOException;

/**
 * One pool on its way into {@link Volumes}. Each record becomes its {@link Extent} as it is read,
 * so that opening a pool takes little more memory than keeping it open. For the engine's own use.
 */
public final class Arrival implements Vetting {
  private final Volumes volumes;
  private final Unclaimed unclaimed = new Unclaimed();
  private long highestVersion;
  private boolean anyPastTheEnd;

  public Arrival(Volumes volumes) {
    this.volumes = volumes;
  }

  @Override
  public boolean take(StoredExtent stored) {
    SlotRecord record = stored.record();
    highestVersion = Math.max(highestVersion, record.version());
    anyPastTheEnd |= PoolCheck.isPastTheEnd(record);
    unclaimed.add(stored);
    return true;
  }

  @Override
  public boolean take(HeatStore.Entry saved) {
    if (saved.extentIndex() >= 0 && saved.extentIndex() < Volumes.MAX_EXTENTS) {
      unclaimed.add(saved);
    }
    return true;
  }

  @Override
  public void check(Found found) throws PoolRefusedException {
    if (anyPastTheEnd) {
      throw found.senseless(PoolCheck.PAST_THE_END);
    }
    volumes.vet(found);
  }

  /** Takes the pool in, and opens the volumes that were waiting for it. */
  public void complete(OpenedPool opened) throws IOException {
    opened.extents().forEach(this::take);
    opened.heat().forEach(this::take);
    volumes.add(new Inventory(opened.pool(), opened.catalog(), unclaimed), highestVersion);
  }
}
