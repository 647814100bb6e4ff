package io.thermocline.engine.volume;

import io.thermocline.engine.pool.HeatStore;
import io.thermocline.engine.pool.StoredExtent;
import io.thermocline.placement.heat.Heat;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.LongPredicate;
import java.util.function.ObjIntConsumer;

/** One pool's extents that no open volume uses, and its saved heat, by layer. Not thread-safe. */
final class Unclaimed {
  private final Map<Long, List<Extent>> extents = new HashMap<>();
  private final Map<Long, List<Run>> heat = new HashMap<>();

  /** Saved heat, in pieces of a bounded size so that nothing large is copied as it grows. */
  private static final class Run {
    static final int SHORTEST = 4;
    static final int LONGEST = 4096;

    final int[] indexes;
    final Heat[] heats;
    int size;

    Run(int capacity) {
      indexes = new int[capacity];
      heats = new Heat[capacity];
    }
  }

  void add(StoredExtent stored) {
    extents
        .computeIfAbsent(stored.record().layer(), _ -> new ArrayList<>())
        .add(new Extent(stored.slot(), stored.record()));
  }

  void add(HeatStore.Entry saved) {
    List<Run> runs = heat.computeIfAbsent(saved.layer(), _ -> new ArrayList<>());
    if (runs.isEmpty()) {
      runs.add(new Run(Run.SHORTEST));
    } else if (runs.getLast().size == runs.getLast().indexes.length) {
      runs.add(new Run(Math.min(2 * runs.getLast().size, Run.LONGEST)));
    }
    Run run = runs.getLast();
    run.indexes[run.size] = saved.extentIndex();
    run.heats[run.size++] = saved.heat();
  }

  /** In the order in which they were added. */
  List<Extent> extents(long layer) {
    return extents.getOrDefault(layer, List.of());
  }

  /** Gives each saved heat of a layer, with the index of its extent. */
  void forEachHeat(long layer, ObjIntConsumer<Heat> action) {
    for (Run run : heat.getOrDefault(layer, List.of())) {
      for (int i = 0; i < run.size; i++) {
        action.accept(run.heats[i], run.indexes[i]);
      }
    }
  }

  /** Those of the layers with extents that pass the test. */
  List<Long> layers(LongPredicate which) {
    return extents.keySet().stream().filter(which::test).sorted().toList();
  }

  void removeLayers(LongPredicate which) {
    extents.keySet().removeIf(which::test);
    heat.keySet().removeIf(which::test);
  }

  void removeSlots(Set<Integer> slots) {
    extents.values().forEach(layer -> layer.removeIf(extent -> slots.contains(extent.slot())));
    extents.values().removeIf(List::isEmpty);
  }
}
