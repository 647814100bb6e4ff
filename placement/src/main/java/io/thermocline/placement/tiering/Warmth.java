package io.thermocline.placement.tiering;

import io.thermocline.placement.heat.Heat;
import java.util.List;
import java.util.stream.IntStream;

/** Orders extents where no strategy does: among those that won no place, and for a plain move. */
public final class Warmth {
  private Warmth() {}

  /**
   * The positions in the list, from the given end of the order. They are sorted as they are read.
   */
  public static IntStream order(List<Heat> heats, Pick pick) {
    Ranking ranking = new Ranking(heats.size());
    for (int i = 0; i < heats.size(); i++) {
      ranking.add(i, pick == Pick.HOTTEST ? of(heats.get(i)) : -of(heats.get(i)));
    }
    return IntStream.range(0, heats.size()).map(_ -> ranking.next());
  }

  /**
   * A number, never negative, that is higher for a hotter extent. Recent requests count first, then
   * those of the last long period, then the time of the last one.
   */
  static long of(Heat heat) {
    long recent = (long) heat.lastShortRequests() + heat.runningShortRequests();
    return rounded(recent) << 47
        | rounded(heat.lastLongRequests()) << 32
        | heat.lastAccessSeconds();
  }

  /** Fifteen bits that keep the order of counts, exactly up to 256 and within 1% beyond. */
  private static long rounded(long count) {
    return (long) Float.floatToIntBits((float) count) >>> 16;
  }
}
