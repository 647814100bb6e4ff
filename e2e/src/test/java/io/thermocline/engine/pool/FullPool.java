package io.thermocline.engine.pool;

import io.thermocline.engine.Engine;
import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.disk.DirectDisk;
import io.thermocline.engine.disk.Disk;
import io.thermocline.placement.heat.Forecaster;
import io.thermocline.placement.heat.Heat;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/**
 * Makes a pool with an extent in every slot, in a sparse file. Only the metadata is written, so the
 * data reads as zeros. The extents of all volumes lie in a random order, as after long use.
 *
 * <p>It is in the engine's package because it writes the slot table directly.
 */
public final class FullPool {
  /** 16 TiB less one slot, since ext4 has no file of 16 TiB. */
  public static final long LARGEST_BYTES = (16L << 40) - Pool.SLOT_BYTES;

  private static final int BATCH_BYTES = 1 << 20;
  private static final int BATCH_SLOTS = BATCH_BYTES / SlotRecord.BYTES;

  private FullPool() {}

  /**
   * Makes the pool, with volumes named {@code full-0} and so on, and returns how many extents it
   * has.
   *
   * @param file must not exist
   * @param heatPercent the share of the extents that are in use, and have all that heat can hold.
   *     The others were last used a month ago
   */
  public static int write(Path file, long sizeBytes, int volumes, int heatPercent)
      throws IOException {
    long[] layers = new long[volumes];
    try (Engine engine = new Engine()) {
      Pool pool = engine.addPool(new PoolConfig("full", file, sizeBytes, false, null, null));
      long each = Math.ceilDiv(pool.capacityBytes() / Pool.SLOT_BYTES, volumes) * Pool.SLOT_BYTES;
      for (int i = 0; i < volumes; i++) {
        layers[i] = engine.createVolume("full-" + i, each).id().getLeastSignificantBits();
      }
    }
    try (Disk disk = DirectDisk.open(file)) {
      Superblock superblock = Superblock.read(disk).orElseThrow();
      Geometry geometry = superblock.geometry();
      Checksums checksums = Checksums.of(superblock.poolId());
      writeTable(disk, geometry, checksums, layers);
      writeHeat(new HeatStore(disk, geometry, checksums), geometry, layers, heatPercent);
      disk.sync();
      return geometry.slotCount();
    }
  }

  /** Extent number n is extent {@code n / volumes} of volume {@code n % volumes}. */
  private static void writeTable(Disk disk, Geometry geometry, Checksums checksums, long[] layers)
      throws IOException {
    int[] numbers = shuffled(geometry.slotCount());
    MemorySegment batch = Buffers.allocate(BATCH_BYTES);
    ByteBuffer records = Buffers.view(batch);
    for (int first = 0; first < numbers.length; first += BATCH_SLOTS) {
      batch.fill((byte) 0);
      int count = Math.min(BATCH_SLOTS, numbers.length - first);
      for (int slot = first; slot < first + count; slot++) {
        int n = numbers[slot];
        new SlotRecord(layers[n % layers.length], n / layers.length, slot + 1L, -1L, -1L)
            .encode(records, (slot - first) * SlotRecord.BYTES, slot, checksums);
      }
      int length = (int) Buffers.roundUp((long) count * SlotRecord.BYTES, Disk.PAGE_BYTES);
      for (int copy = 0; copy < Geometry.COPIES; copy++) {
        disk.write(geometry.tableOffset(copy) + (long) first * SlotRecord.BYTES, batch, 0, length);
      }
    }
  }

  /** An extent in use has had a request within the last hour, and so has a trend. */
  private static void writeHeat(HeatStore store, Geometry geometry, long[] layers, int percent)
      throws IOException {
    long nowMillis = System.currentTimeMillis();
    Heat heat = new Heat();
    heat.recordAtMillis(false, Disk.PAGE_BYTES, 0, nowMillis);
    long hourMillis = Duration.ofHours(1).toMillis();
    new Forecaster().endStep(List.of(heat), hourMillis, nowMillis - hourMillis / 60, nowMillis);
    Heat faded = new Heat();
    faded.recordAtMillis(false, Disk.PAGE_BYTES, 0, nowMillis - Duration.ofDays(30).toMillis());
    for (int period = 0; period < 2; period++) {
      faded.endShortPeriod();
      faded.endLongPeriod();
    }
    int each = Math.ceilDiv(geometry.slotCount(), layers.length);
    store.save(
        IntStream.range(0, each * layers.length)
            .filter(i -> i % each * layers.length + i / each < geometry.slotCount())
            .mapToObj(
                i ->
                    new HeatStore.Entry(
                        layers[i / each], i % each, i % 100 < percent ? heat : faded))
            .iterator());
  }

  private static int[] shuffled(int count) {
    Random random = new Random(count);
    int[] numbers = new int[count];
    for (int i = 0; i < count; i++) {
      int other = random.nextInt(i + 1);
      numbers[i] = numbers[other];
      numbers[other] = i;
    }
    return numbers;
  }
}
