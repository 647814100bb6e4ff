package io.thermocline.placement.rebalance;

import io.thermocline.placement.heat.Heat;
import io.thermocline.placement.heat.Load;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Sums a node's extents up into a bounded number of ranges, which is all that leaves the node.
 *
 * <p>Each segment starts as one range. A range is halved at its midpoint while it carries much of
 * the node's load, while its load lies mostly in one half, or while it is too large to move in one
 * piece. So hot data ends in small ranges, and cold data in large ones. Extents are rows in a few
 * arrays, since a node has millions, and those of a range that will not be halved become one row
 * for each pool when their segment ends.
 */
public final class RangeSurvey {
  /** A survey has at most this many ranges more than segments. */
  public static final int MOST_SPLITS = 256;

  /** With fewer, a range's rate and read share are chance, and it is reported as having no load. */
  private static final int FEWEST_REQUESTS = 16;

  private static final double LARGEST_LOAD_SHARE = 1.0 / 16;
  private static final double SMALLEST_LOAD_SHARE = 1.0 / 128;
  private static final double LOPSIDED_SHARE = 0.8;
  private static final double LARGEST_SPACE_SHARE = 1.0 / 32;

  /** Fewer rows than this are not worth merging. */
  private static final int FEW_ROWS = 16;

  private final List<String> pools;
  private final long capacityBytes;
  private final double leastRate;
  private final List<Rows> segments = new ArrayList<>();
  private int rows;
  private int[] indexOf = new int[0];
  private int[] extentsOf = new int[0];
  private short[] poolOf = new short[0];
  private int[] lastAccessOf = new int[0];
  private int[] lastMoveOf = new int[0];

  /** The few rows that have a load, in order. {@code rising} goes by position among these. */
  private int[] busyRows = new int[16];

  private final List<Load> loads = new ArrayList<>();
  private final BitSet rising = new BitSet();

  /** A range, and the rows from {@code first} until before {@code end} that are in it. */
  private record Rows(String volume, Span span, int first, int end) {}

  /** A range that is worth halving if its urge is above 1. */
  private record Part(Rows rows, double urge) {}

  /** {@code countedSeconds} is the time over which the extents' rates were taken. */
  public RangeSurvey(List<String> pools, long capacityBytes, double countedSeconds) {
    leastRate = FEWEST_REQUESTS / countedSeconds;
    this.pools = List.copyOf(pools);
    this.capacityBytes = capacityBytes;
  }

  /** Adds an extent of the next segment, in the order of their indexes. The pool goes by number. */
  public void addExtent(int index, int pool, Load load, Heat heat) {
    if (rows == indexOf.length) {
      int room = rows + rows / 2 + 16;
      indexOf = Arrays.copyOf(indexOf, room);
      extentsOf = Arrays.copyOf(extentsOf, room);
      poolOf = Arrays.copyOf(poolOf, room);
      lastAccessOf = Arrays.copyOf(lastAccessOf, room);
      lastMoveOf = Arrays.copyOf(lastMoveOf, room);
    }
    indexOf[rows] = index;
    extentsOf[rows] = 1;
    poolOf[rows] = (short) pool;
    lastAccessOf[rows] = (int) heat.lastAccessSeconds();
    lastMoveOf[rows] = (int) heat.lastMoveSeconds();
    if (load.pressure() + load.size() > 0) {
      if (loads.size() == busyRows.length) {
        busyRows = Arrays.copyOf(busyRows, 2 * loads.size());
      }
      busyRows[loads.size()] = rows;
      loads.add(load);
    }
    rows++;
  }

  /** Adds the segment that the extents since the last one belong to. */
  public void endSegment(String volume, Span span) {
    int first = segments.isEmpty() ? 0 : segments.getLast().end();
    rows = merge(new Rows(volume, span, first, rows), first);
    segments.add(new Rows(volume, span, first, rows));
  }

  /** Moves a range's new rows down to {@code to}, merged where they can be. Returns their end. */
  private int merge(Rows range, int to) {
    int count = range.end() - range.first();
    if (count <= FEW_ROWS || range.span().extents() == 1) {
      return shift(range, to);
    }
    if (busyBefore(range.first()) == busyBefore(range.end())
        && urgeOfSize(count * Span.EXTENT_BYTES) <= 1) {
      return mergeByPool(range, to);
    }
    List<Rows> halves = halves(range);
    return merge(halves.getLast(), merge(halves.getFirst(), to));
  }

  private int shift(Rows range, int to) {
    int count = range.end() - range.first();
    for (int i = busyBefore(range.first()), end = busyBefore(range.end()); i < end; i++) {
      busyRows[i] -= range.first() - to;
    }
    for (Object column : List.of(indexOf, extentsOf, poolOf, lastAccessOf, lastMoveOf)) {
      System.arraycopy(column, range.first(), column, to, count);
    }
    return to + count;
  }

  private int mergeByPool(Rows range, int to) {
    int[] extentsOn = extentsOn(range);
    int lastAccess = (int) latest(lastAccessOf, range);
    int lastMove = (int) latest(lastMoveOf, range);
    int row = to;
    for (int pool = 0; pool < extentsOn.length; pool++) {
      if (extentsOn[pool] > 0) {
        // Any indexes of the range will do, so long as they rise.
        indexOf[row] = indexOf[range.first() + row - to];
        extentsOf[row] = extentsOn[pool];
        poolOf[row] = (short) pool;
        lastAccessOf[row] = lastAccess;
        lastMoveOf[row++] = lastMove;
      }
    }
    return row;
  }

  /** Says that the node's own tiering will bring the busiest extents onto these pools. */
  public void setFastTier(List<String> fastPools, long places) {
    double[] busy = loads.stream().mapToDouble(Load::requests).filter(r -> r > 0).toArray();
    if (places <= 0 || busy.length == 0) {
      return;
    }
    Arrays.sort(busy);
    double bar = places >= busy.length ? 0 : busy[busy.length - 1 - (int) places];
    for (int i = 0; i < loads.size(); i++) {
      String pool = pools.get(poolOf[busyRows[i]]);
      rising.set(i, loads.get(i).requests() > bar && !fastPools.contains(pool));
    }
  }

  /** Ranges that cover the segments, by volume and place. */
  public List<RangeHeat> ranges() {
    double pressure = pressure(0, rows);
    Queue<Part> parts = new PriorityQueue<>(Comparator.comparingDouble(part -> -part.urge()));
    segments.forEach(segment -> parts.add(part(segment, pressure)));
    for (int i = 0; i < MOST_SPLITS && !parts.isEmpty() && parts.element().urge() > 1; i++) {
      halves(parts.remove().rows()).forEach(half -> parts.add(part(half, pressure)));
    }
    return parts.stream()
        .map(part -> sum(part.rows()))
        .sorted(Comparator.comparing(RangeHeat::volume).thenComparingInt(r -> r.span().first()))
        .toList();
  }

  private Part part(Rows range, double nodePressure) {
    if (range.span().extents() == 1 || range.end() - range.first() <= 1) {
      return new Part(range, 0);
    }
    int middle = halves(range).getFirst().end();
    double left = pressure(range.first(), middle);
    double right = pressure(middle, range.end());
    boolean lopsided = Math.max(left, right) > LOPSIDED_SHARE * (left + right);
    double busierHalf = Math.max(requests(range.first(), middle), requests(middle, range.end()));
    double loadShare = busierHalf < 2 * leastRate ? 0 : (left + right) / nodePressure;
    return new Part(
        range,
        Math.max(
            loadShare / (lopsided ? SMALLEST_LOAD_SHARE : LARGEST_LOAD_SHARE),
            urgeOfSize(bytes(range))));
  }

  private double urgeOfSize(long bytes) {
    return (double) bytes / Math.max(1, capacityBytes) / LARGEST_SPACE_SHARE;
  }

  private List<Rows> halves(Rows range) {
    Span span = range.span();
    int midpoint = span.first() + span.extents() / 2;
    int found = Arrays.binarySearch(indexOf, range.first(), range.end(), midpoint);
    int middle = found >= 0 ? found : -found - 1;
    return List.of(
        new Rows(range.volume(), new Span(span.first(), midpoint), range.first(), middle),
        new Rows(range.volume(), new Span(midpoint, span.end()), middle, range.end()));
  }

  private double pressure(int first, int end) {
    return loadsOf(first, end).mapToDouble(Load::pressure).sum();
  }

  private double requests(int first, int end) {
    return loadsOf(first, end).mapToDouble(Load::requests).sum();
  }

  private Stream<Load> loadsOf(int first, int end) {
    return loads.subList(busyBefore(first), busyBefore(end)).stream();
  }

  private int busyBefore(int row) {
    int found = Arrays.binarySearch(busyRows, 0, loads.size(), row);
    return found >= 0 ? found : -found - 1;
  }

  private RangeHeat sum(Rows range) {
    Load load = Load.NONE;
    double risingRequests = 0;
    double[] requestsOn = new double[pools.size()];
    int[] extentsOn = extentsOn(range);
    for (int i = busyBefore(range.first()), end = busyBefore(range.end()); i < end; i++) {
      load = load.plus(loads.get(i));
      risingRequests += rising.get(i) ? loads.get(i).requests() : 0;
      requestsOn[poolOf[busyRows[i]]] += loads.get(i).requests();
    }
    String pool =
        IntStream.range(0, pools.size())
            .filter(p -> extentsOn[p] > 0)
            .boxed()
            .max(
                Comparator.<Integer>comparingDouble(p -> requestsOn[p])
                    .thenComparingInt(p -> extentsOn[p]))
            .map(pools::get)
            .orElse("");
    return new RangeHeat(
        range.volume(),
        range.span(),
        bytes(range),
        pool,
        load.requests() < leastRate ? Load.NONE : load,
        risingRequests > load.requests() / 2,
        latest(lastAccessOf, range),
        latest(lastMoveOf, range));
  }

  private int[] extentsOn(Rows range) {
    int[] extentsOn = new int[pools.size()];
    for (int row = range.first(); row < range.end(); row++) {
      extentsOn[poolOf[row]] += extentsOf[row];
    }
    return extentsOn;
  }

  private static long latest(int[] seconds, Rows range) {
    long latest = 0;
    for (int row = range.first(); row < range.end(); row++) {
      latest = Math.max(latest, Integer.toUnsignedLong(seconds[row]));
    }
    return latest;
  }

  private long bytes(Rows range) {
    return Arrays.stream(extentsOf, range.first(), range.end()).sum() * Span.EXTENT_BYTES;
  }
}
