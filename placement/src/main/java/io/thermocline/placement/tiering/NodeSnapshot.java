package io.thermocline.placement.tiering;

import io.thermocline.placement.heat.Heat;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A node's pools and extents at one moment, as the {@link Planner} takes them. Extents are rows in
 * a few arrays, since a node has millions.
 */
public final class NodeSnapshot {
  record PoolSpace(String name, long capacityExtents, long usedExtents) {}

  final long extentBytes;
  final List<PoolSpace> pools = new ArrayList<>();
  final List<String> volumes = new ArrayList<>();
  int rows;
  int settled;
  int[] volumeOf = new int[16];
  int[] indexOf = new int[16];
  int[] poolOf = new int[16];
  Heat[] heatOf = new Heat[16];

  public NodeSnapshot(long extentBytes) {
    this.extentBytes = extentBytes;
  }

  /**
   * Adds a pool, and returns its number.
   *
   * @param usedExtents may include data that is not in the snapshot, which stays where it is
   */
  public int addPool(String name, long capacityExtents, long usedExtents) {
    pools.add(new PoolSpace(name, capacityExtents, usedExtents));
    return pools.size() - 1;
  }

  /** Adds a volume, and returns its number. */
  public int addVolume(String name) {
    volumes.add(name);
    return volumes.size() - 1;
  }

  /**
   * Counts an extent that needs no row, as no plan moves it: it is on the slowest tier, its heat
   * {@link Heat#hasFaded has faded}, and its volume is not pinned fast. Most of a large pool is so.
   */
  public void addSettled() {
    settled++;
  }

  /** Adds the extent at {@code index} of a volume. Volume and pool are given by their numbers. */
  public void addExtent(int volume, int index, int pool, Heat heat) {
    if (rows == volumeOf.length) {
      volumeOf = Arrays.copyOf(volumeOf, 2 * rows);
      indexOf = Arrays.copyOf(indexOf, 2 * rows);
      poolOf = Arrays.copyOf(poolOf, 2 * rows);
      heatOf = Arrays.copyOf(heatOf, 2 * rows);
    }
    volumeOf[rows] = volume;
    indexOf[rows] = index;
    poolOf[rows] = pool;
    heatOf[rows] = heat;
    rows++;
  }
}
