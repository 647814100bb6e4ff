package io.thermocline.placement.heat;

import java.nio.ByteBuffer;

/**
 * What one extent's past says of the requests that it has ahead. The {@link Forecaster} brings it
 * up to date after each step, which is a minute if the cycle is a day. It has three parts:
 *
 * <ul>
 *   <li>the <em>burst</em>: the requests still to come in the run of busy steps that it is in;
 *   <li>the <em>habit</em>: two fading sums, of hours and of days. A step adds the square root of
 *       its requests, since data that keeps coming back is a better bet than one burst;
 *   <li>the <em>cycle</em>: how busy each hour was on the days before.
 * </ul>
 */
final class Trend {
  /** Three words. Each has one bit of every hour's level; two have a sum in their top byte. */
  static final int STORED_BYTES = 3 * Integer.BYTES;

  static final int HOURS = 24;
  static final int NO_BURST = -1;

  private static final float HOURS_WEIGHT = 0.11f;
  private static final float DAYS_WEIGHT = 0.22f;

  /**
   * Beyond this a habit counts by its logarithm. It is the cost of swapping an extent out and in
   * again, so however busy idle data once was, it soon gives way to data that is busy now.
   */
  private static final float HABIT_KNEE = 18;

  private static final float FAINTEST = 1f / 128;
  private static final int CODES_PER_DOUBLING = 11;
  private static final int HOUR_BITS = (1 << HOURS) - 1;

  /** What each stored code stands for. */
  private static final float[] SUMS = sums();

  /** Nothing changes it. */
  static final Trend BLANK = new Trend();

  private float burst;
  private float heldBurst;
  private float ofHours;
  private float ofDays;
  private int levelOnes;
  private int levelTwos;
  private int levelFours;
  private byte dueLevel;

  /** Whether it has had no idle step since its first busy one. */
  private boolean firstVisit;

  /** The kind of step that the last one was, as {@link Bursts} tells them apart. */
  byte kind = NO_BURST;

  /** A first visit, as by a scan, may be a burst or the start of a habit, but is not both. */
  float coming() {
    return (firstVisit ? Math.max(burst, habit()) : burst + habit()) + due();
  }

  /** The same, but a burst fades over some steps, since it may only have paused. */
  float worthKeeping() {
    return heldBurst + habit() + due();
  }

  void fade(float burstKept, float hoursKept, float daysKept) {
    burst = 0;
    heldBurst = faded(heldBurst * burstKept);
    ofHours = faded(ofHours * hoursKept);
    ofDays = faded(ofDays * daysKept);
  }

  /** Counts requests that were spread over this many steps. */
  void add(int requests, long steps) {
    float evidence = (float) Math.min(requests, Math.sqrt((double) requests * steps));
    firstVisit = ofDays == 0 || (firstVisit && kind != NO_BURST);
    ofHours += HOURS_WEIGHT * evidence;
    ofDays += DAYS_WEIGHT * evidence;
  }

  void expectBurst(float requests) {
    burst = requests;
    heldBurst = Math.max(heldBurst, requests);
  }

  /** Level n stands for 2 × 4ⁿ requests or more. It falls by one a day at most. */
  void endHour(int hour, int requests) {
    int seen = Math.clamp((30 - Integer.numberOfLeadingZeros(requests)) / 2, 0, 7);
    int level = Math.max(seen, level(hour) - 1);
    int others = ~(1 << hour);
    levelOnes = (levelOnes & others) | (level & 1) << hour;
    levelTwos = (levelTwos & others) | (level >> 1 & 1) << hour;
    levelFours = (levelFours & others) | (level >> 2) << hour;
  }

  /** Expects the busier of two hours. */
  void lookAt(int hour, int otherHour) {
    dueLevel = (byte) Math.max(level(hour), level(otherHour));
  }

  boolean isBlank() {
    return kind == NO_BURST
        && heldBurst + ofHours + ofDays == 0
        && (levelOnes | levelTwos | levelFours) == 0;
  }

  /** A burst is not stored: it is over, or shows again in the next step. */
  void writeTo(ByteBuffer buffer) {
    buffer.putInt(levelOnes | codeOf(ofHours) << HOURS);
    buffer.putInt(levelTwos | codeOf(ofDays) << HOURS);
    buffer.putInt(levelFours);
  }

  static Trend readFrom(ByteBuffer buffer) {
    Trend trend = new Trend();
    int first = buffer.getInt();
    int second = buffer.getInt();
    trend.levelOnes = first & HOUR_BITS;
    trend.levelTwos = second & HOUR_BITS;
    // Its top byte is reserved, and is passed on as it is.
    trend.levelFours = buffer.getInt();
    trend.ofHours = SUMS[first >>> HOURS];
    trend.ofDays = SUMS[second >>> HOURS];
    return trend;
  }

  private float habit() {
    float sum = ofHours + ofDays;
    return sum <= HABIT_KNEE ? sum : HABIT_KNEE * (1 + (float) Math.log(sum / HABIT_KNEE));
  }

  /** About two steps of the hour's requests: those that would be served before a move is made. */
  private float due() {
    return dueLevel == 0 ? 0 : (2 << (2 * dueLevel)) / 32f;
  }

  private int level(int hour) {
    return (levelOnes >> hour & 1) | (levelTwos >> hour & 1) << 1 | (levelFours >> hour & 1) << 2;
  }

  private static float faded(float sum) {
    return sum < FAINTEST ? 0 : sum;
  }

  private static int codeOf(float sum) {
    if (sum == 0) {
      return 0;
    }
    double doublings = Math.log(sum / FAINTEST) / Math.log(2);
    return Math.clamp(Math.round(doublings * CODES_PER_DOUBLING), 1, 255);
  }

  private static float[] sums() {
    float[] sums = new float[256];
    for (int code = 1; code < sums.length; code++) {
      sums[code] = FAINTEST * (float) Math.pow(2, (double) code / CODES_PER_DOUBLING);
    }
    return sums;
  }
}
