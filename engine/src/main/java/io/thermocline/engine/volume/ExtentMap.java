package io.thermocline.engine.volume;

import java.util.Spliterator;
import java.util.Spliterators;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** A volume's extents by index. Look-ups take no lock, and unused ranges take no memory. */
final class ExtentMap {
  private static final int PAGE_EXTENTS = 4096;

  private final AtomicReferenceArray<@Nullable AtomicReferenceArray<@Nullable Extent>> pages;

  /** Above every index that has ever been used. */
  private final AtomicInteger limit = new AtomicInteger();

  ExtentMap(int capacity) {
    pages = new AtomicReferenceArray<>(Math.ceilDiv(capacity, PAGE_EXTENTS));
  }

  @Nullable Extent get(int index) {
    AtomicReferenceArray<@Nullable Extent> page = pages.get(index / PAGE_EXTENTS);
    return page == null ? null : page.get(index % PAGE_EXTENTS);
  }

  void put(Extent extent) {
    if (limit.get() <= extent.index()) {
      limit.accumulateAndGet(extent.index() + 1, Math::max);
    }
    pageOf(extent).set(extent.index() % PAGE_EXTENTS, extent);
  }

  /** Removes this very extent, and not one that has taken its place. */
  void remove(Extent extent) {
    pageOf(extent).compareAndSet(extent.index() % PAGE_EXTENTS, extent, null);
  }

  /** False only if it has never had an extent at this index or a higher one. */
  boolean hasAnyFrom(int index) {
    return limit.get() > index;
  }

  /** In order of index. */
  Stream<Extent> stream() {
    return stream(0, Integer.MAX_VALUE);
  }

  /** Those from one index up to another. */
  Stream<Extent> stream(int first, int upTo) {
    return StreamSupport.stream(new Walk(first, Math.min(upTo, limit.get())), false);
  }

  /** Unlike a flat map of pages, it buffers nothing when it is read through an iterator. */
  private final class Walk extends Spliterators.AbstractSpliterator<Extent> {
    private final int end;
    private int next;

    Walk(int first, int end) {
      super(Long.MAX_VALUE, Spliterator.ORDERED | Spliterator.NONNULL);
      this.end = end;
      next = first;
    }

    @Override
    public boolean tryAdvance(Consumer<? super Extent> action) {
      while (next < end) {
        AtomicReferenceArray<@Nullable Extent> page = pages.get(next / PAGE_EXTENTS);
        if (page == null) {
          next += PAGE_EXTENTS - next % PAGE_EXTENTS;
          continue;
        }
        Extent extent = page.get(next++ % PAGE_EXTENTS);
        if (extent != null) {
          action.accept(extent);
          return true;
        }
      }
      return false;
    }
  }

  private AtomicReferenceArray<@Nullable Extent> pageOf(Extent extent) {
    AtomicReferenceArray<@Nullable Extent> page = pages.get(extent.index() / PAGE_EXTENTS);
    if (page != null) {
      return page;
    }
    pages.compareAndSet(
        extent.index() / PAGE_EXTENTS, null, new AtomicReferenceArray<>(PAGE_EXTENTS));
    return pageOf(extent);
  }
}
