package io.thermocline.placement.tiering;

/**
 * {@link Adaptive}'s payback test, as bids for a tier's places. A bid is in requests that the
 * slower tier is spared. A resident adds the cost of the swap that would oust it, and a free place
 * asks for the cost of one move, so the highest bids make exactly the moves that pay.
 */
final class Bids {
  /** An HDD's time for an extent, in random requests. */
  private static final float MOVE_REQUESTS = 4.5f;

  /** Forecasts that differ by less than this factor may differ by chance. */
  private static final float DOUBT = 1.1f;

  /**
   * A free place is not given to an extent that is no busier than most, until it is so busy that a
   * wasted move is lost in its own requests.
   */
  private static final float PLAINLY_BUSY_REQUESTS = 45;

  private static final float SHARE_OF_TYPICAL = 0.5f;

  private final NodeSnapshot node;
  private final int[] scores;
  private final float priceOfFreePlace;

  /** Takes the scores of {@link Adaptive}'s one area, by row. */
  Bids(NodeSnapshot node, int[] scores) {
    this.node = node;
    this.scores = scores;
    double sum = 0;
    for (int score : scores) {
      sum += Math.sqrt(Float.intBitsToFloat(score));
    }
    // The mean of the roots, which a few hot extents hardly raise.
    float typical = (float) Math.pow(sum / Math.max(1, scores.length + node.settled), 2);
    priceOfFreePlace =
        MOVE_REQUESTS + DOUBT * Math.min(PLAINLY_BUSY_REQUESTS, SHARE_OF_TYPICAL * typical);
  }

  /** Whether an extent on a slower tier is worth even a free place. */
  boolean paysForAMove(int row) {
    return Float.intBitsToFloat(scores[row]) > priceOfFreePlace
        && node.heatOf[row].comingRequests() > priceOfFreePlace;
  }

  /** A key for a {@link Ranking}. A resident wins a tie. */
  long keyOf(int row, boolean resident) {
    float bid =
        resident
            ? DOUBT * Float.intBitsToFloat(scores[row]) + 2 * MOVE_REQUESTS
            : node.heatOf[row].comingRequests();
    return (long) Float.floatToRawIntBits(bid) << 1 | (resident ? 1 : 0);
  }
}
