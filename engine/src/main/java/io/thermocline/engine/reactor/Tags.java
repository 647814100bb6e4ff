package io.thermocline.engine.reactor;

import java.util.BitSet;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** Gives objects the numbers by which the kernel names them. Looking one up takes no lock. */
final class Tags<T> {

  private final BitSet taken = new BitSet();
  private volatile AtomicReferenceArray<@Nullable T> objects = new AtomicReferenceArray<>(64);

  synchronized int add(T object) {
    int tag = taken.nextClearBit(0);
    if (tag == objects.length()) {
      AtomicReferenceArray<@Nullable T> larger = new AtomicReferenceArray<>(2 * tag);
      for (int index = 0; index < tag; index++) {
        larger.set(index, objects.get(index));
      }
      objects = larger;
    }
    taken.set(tag);
    objects.set(tag, object);
    return tag;
  }

  synchronized void remove(int tag) {
    objects.set(tag, null);
    taken.clear(tag);
  }

  @Nullable T get(int tag) {
    return objects.get(tag);
  }
}
