package io.thermocline.engine.volume;

import io.thermocline.placement.heat.Heat;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Puts a family together from the slot records on its pools, all of which must be open. It sorts
 * nothing, and makes no object for a record: a pool has millions.
 */
final class VolumeLoader {
  private final List<VolumeSpace> members;
  private final List<Inventory> holders;
  private final Map<Long, List<Part>> layers = new TreeMap<>();
  private boolean anyEmpty;

  /** One layer's extents on one pool, and the positions of those that some member uses. */
  private record Part(Inventory holder, List<Extent> extents, BitSet used) {}

  /** The holders are the pools that any member lists. */
  VolumeLoader(Family family, List<Inventory> holders) {
    // The first to take an extent is charged for it.
    members =
        family.members().stream()
            .sorted(Comparator.comparing(member -> member.entry().isSnapshot()))
            .toList();
    this.holders = holders;
  }

  /**
   * Fills the members. Each takes an extent from its newest layer that has one. Of two records in a
   * layer, which a crash in a move leaves, the higher version counts. Records that nobody takes are
   * cleared durably before the family is used: if one outlasted the winner, old data would be back.
   */
  void load() throws IOException {
    for (Inventory holder : holders) {
      for (long layer : holder.layers(this::isOurs)) {
        layers
            .computeIfAbsent(layer, _ -> new ArrayList<>())
            .add(new Part(holder, holder.unclaimed().extents(layer), new BitSet()));
      }
    }
    members.forEach(this::fill);
    for (Inventory holder : holders) {
      holder.free(unused(holder));
    }
    // No extent has been changed so far, so a load that has failed can be tried again.
    layers.forEach(this::claim);
    holders.forEach(holder -> holder.claim(this::isOurs));
  }

  /** Whether a member may have been given an extent that holds no data. */
  boolean foundEmpty() {
    return anyEmpty;
  }

  private boolean isOurs(long layer) {
    return members.stream().anyMatch(member -> member.entry().lineage().contains(layer));
  }

  private void fill(VolumeSpace member) {
    holders.stream()
        .map(Inventory::pool)
        .filter(pool -> member.entry().pools().containsKey(pool.id()))
        .forEach(member::addHolding);
    for (List<Part> layer : layersOf(member)) {
      // A layer's masks come after its data, which they do not hide.
      List<Extent> masks = new ArrayList<>();
      boolean masked = member.extents().hasAnyFrom(Masks.FIRST_INDEX);
      for (Part part : layer) {
        for (Extent extent : part.extents) {
          if (extent.index() >= Masks.FIRST_INDEX) {
            masks.add(extent);
          } else if (!masked || !Masks.hides(member.extents(), extent.index())) {
            offer(member.extents(), extent);
          }
        }
      }
      masks.forEach(mask -> offer(member.extents(), mask));
      for (Part part : layer) {
        for (int i = 0; i < part.extents.size(); i++) {
          if (member.has(part.extents.get(i))) {
            part.used.set(i);
          }
        }
      }
    }
  }

  /** The newest first, each with its parts on the pools that the member lists. */
  private List<List<Part>> layersOf(VolumeSpace member) {
    Lineage lineage = member.entry().lineage();
    return layers.entrySet().stream()
        .filter(layer -> lineage.contains(layer.getKey()))
        .sorted(Comparator.comparingLong(layer -> lineage.depthOf(layer.getKey())))
        .map(
            layer ->
                layer.getValue().stream()
                    .filter(part -> member.holdings().containsKey(part.holder.pool()))
                    .toList())
        .toList();
  }

  private static void offer(ExtentMap extents, Extent extent) {
    Extent rival = extents.get(extent.index());
    if (rival == null || (rival.layer() == extent.layer() && rival.version() < extent.version())) {
      extents.put(extent);
    }
  }

  private List<Extent> unused(Inventory holder) {
    return layers.values().stream()
        .flatMap(List::stream)
        .filter(part -> part.holder.equals(holder))
        .flatMap(
            part ->
                IntStream.iterate(
                        part.used.nextClearBit(0),
                        i -> i < part.extents.size(),
                        i -> part.used.nextClearBit(i + 1))
                    .mapToObj(part.extents::get))
        .toList();
  }

  /** In the order of the extents in memory. In that of their heat, each would miss the caches. */
  private void claim(long layer, List<Part> parts) {
    HeatByIndex heat = new HeatByIndex();
    holders.forEach(holder -> holder.unclaimed().forEachHeat(layer, heat::offer));
    for (VolumeSpace member : members) {
      for (Part part : parts) {
        Holding holding = member.holdings().get(part.holder.pool());
        if (holding != null && member.entry().lineage().contains(layer)) {
          for (Extent extent : part.extents) {
            if (member.has(extent)) {
              anyEmpty |= !extent.claim(holding, heat.get(extent.index()));
            }
          }
        }
      }
    }
  }

  /** The saved heat of one layer. */
  private static final class HeatByIndex {
    private static final int PAGE = 4096;

    private final Heat[][] pages = new Heat[Masks.END_INDEX / PAGE][];

    /** An extent that moved lately may have heat on two pools; the later access tells which. */
    void offer(Heat heat, int index) {
      Heat other = get(index);
      if (other == null || heat.lastAccessSeconds() >= other.lastAccessSeconds()) {
        if (pages[index / PAGE] == null) {
          pages[index / PAGE] = new Heat[PAGE];
        }
        pages[index / PAGE][index % PAGE] = heat;
      }
    }

    @Nullable Heat get(int index) {
      return pages[index / PAGE] == null ? null : pages[index / PAGE][index % PAGE];
    }
  }
}
