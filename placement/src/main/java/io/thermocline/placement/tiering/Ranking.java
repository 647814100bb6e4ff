package io.thermocline.placement.tiering;

import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Rows in order of a key, highest first. It is a quicksort that goes only as far as it is read, so
 * the first few of millions cost one pass and a bit. The same input gives the same order.
 */
final class Ranking {
  private final SplittableRandom pivots = new SplittableRandom(0);
  private final long[] keys;
  private final int[] rows;
  private int size;
  private int position;
  private int sortedEnd;

  /** Ends of the unsorted ranges past {@link #sortedEnd}, nearest last. */
  private int[] ends = new int[16];

  private int depth;

  Ranking(int capacity) {
    keys = new long[capacity];
    rows = new int[capacity];
  }

  void clear() {
    size = 0;
    position = 0;
    sortedEnd = 0;
    depth = 0;
  }

  /** Adds a row. All rows are added before the first is taken. */
  void add(int row, long key) {
    keys[size] = key;
    rows[size++] = row;
  }

  int remaining() {
    return size - position;
  }

  /** Takes the highest row that is left. */
  int next() {
    while (position == sortedEnd) {
      splitNearestRange();
    }
    return rows[position++];
  }

  private void splitNearestRange() {
    int end = depth == 0 ? size : ends[--depth];
    long pivot = keys[pivots.nextInt(position, end)];
    int higherEnd = position;
    int lowerStart = end;
    int i = position;
    while (i < lowerStart) {
      if (keys[i] > pivot) {
        swap(i++, higherEnd++);
      } else if (keys[i] < pivot) {
        swap(i, --lowerStart);
      } else {
        i++;
      }
    }
    if (lowerStart < end) {
      push(end);
    }
    if (higherEnd == position) {
      sortedEnd = lowerStart;
    } else {
      push(lowerStart);
      push(higherEnd);
    }
  }

  private void push(int end) {
    if (depth == ends.length) {
      ends = Arrays.copyOf(ends, 2 * depth);
    }
    ends[depth++] = end;
  }

  private void swap(int a, int b) {
    long key = keys[a];
    keys[a] = keys[b];
    keys[b] = key;
    int row = rows[a];
    rows[a] = rows[b];
    rows[b] = row;
  }
}
