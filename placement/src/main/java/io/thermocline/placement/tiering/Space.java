package io.thermocline.placement.tiering;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The pools' space while a plan is made, in extents.
 *
 * <p>A plan's demotions run in any order, and then its promotions in any order. So a demotion may
 * count only on space that is free now, and a promotion also on what demotions leave.
 */
final class Space {
  static final int NONE = -1;

  private final List<int[]> poolsOfTier = new ArrayList<>();
  private final List<Boolean> draining = new ArrayList<>();
  private final int[] tierOfPool;
  private final long[] capacity;
  private final long[] usedNow;
  private final long[] usedAfter;
  private final long[] roomForDemotions;
  private final long[] roomForPromotions;

  /** Pools that the node lacks are passed over, and so are tiers that have no other. */
  Space(List<Tier> tiers, List<NodeSnapshot.PoolSpace> pools) {
    capacity = pools.stream().mapToLong(NodeSnapshot.PoolSpace::capacityExtents).toArray();
    usedNow = pools.stream().mapToLong(NodeSnapshot.PoolSpace::usedExtents).toArray();
    usedAfter = usedNow.clone();
    roomForDemotions = new long[pools.size()];
    Arrays.setAll(roomForDemotions, pool -> capacity[pool] - usedNow[pool]);
    roomForPromotions = roomForDemotions.clone();
    tierOfPool = new int[pools.size()];
    Arrays.fill(tierOfPool, NONE);
    for (Tier tier : tiers) {
      int[] members =
          IntStream.range(0, pools.size())
              .filter(pool -> tier.pools().contains(pools.get(pool).name()))
              .toArray();
      for (int pool : members) {
        tierOfPool[pool] = poolsOfTier.size();
      }
      if (members.length > 0) {
        poolsOfTier.add(members);
        draining.add(tier.draining());
      }
    }
  }

  int slowestTier() {
    return poolsOfTier.size() - 1;
  }

  /** The pool's tier, or {@link #NONE} if the rules leave it out. */
  int tierOf(int pool) {
    return tierOfPool[pool];
  }

  boolean wasDraining(int tier) {
    return draining.get(tier);
  }

  /** The most that a tier holds with this share of it free. */
  long limit(int tier, int freePercent) {
    return sum(capacity, tier) * (100 - freePercent) / 100;
  }

  long usedNow(int tier) {
    return sum(usedNow, tier);
  }

  long usedAfter(int tier) {
    return sum(usedAfter, tier);
  }

  long roomForPromotions(int tier) {
    return sum(roomForPromotions, tier);
  }

  /** The emptiest pool with room on the fastest such tier from this one down, or {@link #NONE}. */
  int poolForDemotion(int fastestTier) {
    int pool = NONE;
    for (int tier = fastestTier; pool == NONE && tier <= slowestTier(); tier++) {
      pool = emptiest(roomForDemotions, tier);
    }
    return pool;
  }

  /** The tier's emptiest pool with room, or {@link #NONE}. */
  int poolForPromotion(int tier) {
    return emptiest(roomForPromotions, tier);
  }

  void demote(int from, int to) {
    countDemotions(from, to, 1);
  }

  void cancelDemotion(int from, int to) {
    countDemotions(from, to, -1);
  }

  void promote(int from, int to) {
    usedAfter[from]--;
    usedAfter[to]++;
    roomForPromotions[to]--;
  }

  private void countDemotions(int from, int to, int extents) {
    usedAfter[from] -= extents;
    usedAfter[to] += extents;
    roomForDemotions[to] -= extents;
    roomForPromotions[to] -= extents;
    roomForPromotions[from] += extents;
  }

  private int emptiest(long[] room, int tier) {
    int best = NONE;
    for (int pool : poolsOfTier.get(tier)) {
      if (room[pool] > 0
          && (best == NONE || room[pool] * capacity[best] > room[best] * capacity[pool])) {
        best = pool;
      }
    }
    return best;
  }

  private long sum(long[] byPool, int tier) {
    long sum = 0;
    for (int pool : poolsOfTier.get(tier)) {
      sum += byPool[pool];
    }
    return sum;
  }
}
