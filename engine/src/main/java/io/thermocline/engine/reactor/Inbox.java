package io.thermocline.engine.reactor;

import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * A queue that any thread adds to, and one at a time takes from. It allocates nothing and has no
 * lock: a driver must never wait behind a fiber that only it can run.
 */
final class Inbox<T extends Inbox.Item<T>> {

  /** Is in at most one inbox, and at most once. */
  abstract static class Item<T extends Item<T>> {
    @Nullable T next;
  }

  private final AtomicReference<@Nullable T> newest = new AtomicReference<>();
  private @Nullable T oldest;

  void add(T item) {
    do {
      item.next = newest.get();
    } while (!newest.compareAndSet(item.next, item));
  }

  /** The item that was added last, unless the taker has come as far as its batch. */
  @Nullable T newest() {
    return newest.get();
  }

  boolean isEmpty() {
    return oldest == null && newest.get() == null;
  }

  @Nullable T peek() {
    if (oldest == null && newest.get() != null) {
      for (T item = newest.getAndSet(null); item != null; ) {
        T older = item.next;
        item.next = oldest;
        oldest = item;
        item = older;
      }
    }
    return oldest;
  }

  @Nullable T take() {
    T item = peek();
    if (item != null) {
      oldest = item.next;
      item.next = null;
    }
    return item;
  }
}
