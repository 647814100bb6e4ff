package io.thermocline.placement.heat;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The access history of one extent.
 *
 * <p>Recording takes no lock. Two requests that race may be counted as one, which no ranking
 * notices. Counts stop at the largest {@code int}. A node holds millions of these objects, so the
 * fields are kept narrow, and most are in an {@link Activity}: the first request makes that, and it
 * goes once all of it has faded.
 *
 * <p>The owner ends periods by calling {@link #endShortPeriod} and {@link #endLongPeriod}. Times
 * are seconds on the caller's clock.
 */
public final class Heat {
  /** The stored form: nine unsigned 32-bit fields, as {@link #writeTo} puts them, and the trend. */
  public static final int STORED_BYTES = 9 * Integer.BYTES + Trend.STORED_BYTES;

  /** At this many requests the totals are halved, which keeps their ratios and favours the new. */
  private static final int TOTALS_LIMIT = 1 << 20;

  private static final int QUEUE_LIMIT = 1 << 10;

  /** The longest request that counts as small. */
  private static final int SMALL_BYTES = 64 << 10;

  /** Recent requests that have faded below this are forgotten. */
  private static final float FAINTEST = 0.01f;

  /** What is read in place of an absent one. Nothing changes it. */
  private static final Activity NONE = new Activity();

  private int reads;
  private int writes;
  private int queueSum;
  private int lastAccessSeconds;
  private int lastMoveSeconds;
  private @Nullable Activity activity;

  /** Counts one small request, which found {@code queueLength} others ahead of it at its pool. */
  public void record(boolean write, int queueLength, long nowSeconds) {
    record(write, SMALL_BYTES, queueLength, nowSeconds);
  }

  /** The same for a request of any length. */
  public void record(boolean write, int lengthBytes, int queueLength, long nowSeconds) {
    recordAtMillis(write, lengthBytes, queueLength, nowSeconds * 1000);
  }

  /** The same on a finer clock, which a forecast in steps of a few seconds needs. */
  public void recordAtMillis(boolean write, int lengthBytes, int queueLength, long nowMillis) {
    Activity now = startActivity();
    if (reads + writes >= TOTALS_LIMIT) {
      reads /= 2;
      writes /= 2;
      queueSum /= 2;
    }
    if (write) {
      writes++;
      now.recentWrites++;
    } else {
      reads++;
      now.recentReads++;
    }
    now.recentQueue += (float) queueLength;
    now.recentSize += Math.max(1, (float) lengthBytes / SMALL_BYTES);
    queueSum += Math.min(queueLength, QUEUE_LIMIT);
    lastAccessSeconds = (int) (nowMillis / 1000);
    now.lastAccessMillisOfSecond = (short) (nowMillis % 1000);
    now.runningStep = plusOne(now.runningStep);
    now.runningShort = plusOne(now.runningShort);
    now.runningLong = plusOne(now.runningLong);
  }

  /**
   * Returns the recent requests as rates, and then lets them fade.
   *
   * @param seconds the time that they stand for
   * @param keep the share of them that the next call still counts
   */
  public Load takeRecent(double seconds, double keep) {
    Activity now = activity;
    if (now == null) {
      return Load.NONE;
    }
    now.recentAreTaken = true;
    float requests = now.recentReads + now.recentWrites;
    if (requests == 0) {
      return Load.NONE;
    }
    Load load =
        new Load(
            now.recentReads / seconds,
            now.recentWrites / seconds,
            now.recentQueue / seconds,
            now.recentSize / seconds);
    float factor = requests * keep < FAINTEST ? 0 : (float) keep;
    now.recentReads *= factor;
    now.recentWrites *= factor;
    now.recentQueue *= factor;
    now.recentSize *= factor;
    return load;
  }

  /** Notes that the extent changed pools. */
  public void recordMove(long nowSeconds) {
    lastMoveSeconds = (int) nowSeconds;
  }

  /** Makes the running short period the last one, and starts another. */
  public void endShortPeriod() {
    Activity now = activity;
    if (now != null) {
      now.lastShort = now.runningShort;
      now.runningShort = 0;
    }
  }

  /** Makes the running long period the last one, and starts another. */
  public void endLongPeriod() {
    Activity now = activity;
    if (now != null) {
      now.lastLong = now.runningLong;
      now.runningLong = 0;
      if (now.isOver()) {
        activity = null;
      }
    }
  }

  /** Whether only totals and times are left: no period has a request, and none is expected. */
  public boolean hasFaded() {
    return activity == null;
  }

  public int reads() {
    return reads;
  }

  public int writes() {
    return writes;
  }

  /** The mean number of other requests that this extent's requests met at their pool. */
  public double meanQueueLength() {
    int requests = reads + writes;
    return requests == 0 ? 0 : (double) queueSum / requests;
  }

  public long lastAccessSeconds() {
    return Integer.toUnsignedLong(lastAccessSeconds);
  }

  /** When the extent last changed pools, or zero if it never has. */
  public long lastMoveSeconds() {
    return Integer.toUnsignedLong(lastMoveSeconds);
  }

  /** Requests so far in the short period that is running. */
  public int runningShortRequests() {
    return activity().runningShort;
  }

  /** Requests in the last complete short period. */
  public int lastShortRequests() {
    return activity().lastShort;
  }

  /** Requests in the last complete long period. */
  public int lastLongRequests() {
    return activity().lastLong;
  }

  /** The requests that it is expected to have, if it is moved now. */
  public float comingRequests() {
    Trend known = trend();
    return known == null ? 0 : known.coming();
  }

  /** At least as many: it also allows that a burst has only paused. */
  public float requestsWorthKeepingFor() {
    Trend known = trend();
    return known == null ? 0 : known.worthKeeping();
  }

  /** Puts {@link #STORED_BYTES} bytes at the buffer's position, in the buffer's byte order. */
  public void writeTo(ByteBuffer buffer) {
    buffer.putInt(reads).putInt(writes).putInt(queueSum);
    buffer.putInt(lastAccessSeconds).putInt(lastMoveSeconds);
    Activity now = activity();
    buffer.putInt(now.runningShort).putInt(now.lastShort);
    buffer.putInt(now.runningLong).putInt(now.lastLong);
    Trend known = now.trend;
    (known == null ? Trend.BLANK : known).writeTo(buffer);
  }

  /** Takes back what {@link #writeTo} put. */
  public void readFrom(ByteBuffer buffer) {
    reads = buffer.getInt();
    writes = buffer.getInt();
    queueSum = buffer.getInt();
    lastAccessSeconds = buffer.getInt();
    lastMoveSeconds = buffer.getInt();
    int runningShort = buffer.getInt();
    int lastShort = buffer.getInt();
    int runningLong = buffer.getInt();
    int lastLong = buffer.getInt();
    Trend trend = Trend.readFrom(buffer);
    if (activity != null
        || (runningShort | lastShort | runningLong | lastLong) != 0
        || !trend.isBlank()) {
      Activity now = startActivity();
      now.runningShort = runningShort;
      now.lastShort = lastShort;
      now.runningLong = runningLong;
      now.lastLong = lastLong;
      now.trend = trend.isBlank() ? null : trend;
    }
  }

  /** Replaces this history with another. */
  public void copyFrom(Heat other) {
    ByteBuffer buffer = ByteBuffer.allocate(STORED_BYTES);
    other.writeTo(buffer);
    readFrom(buffer.flip());
  }

  long lastAccessMillis() {
    return lastAccessSeconds() * 1000 + activity().lastAccessMillisOfSecond;
  }

  int takeStepRequests() {
    Activity now = activity();
    int requests = now.runningStep;
    if (requests > 0) {
      now.runningStep = 0;
    }
    return requests;
  }

  @Nullable Trend trend() {
    return activity().trend;
  }

  Trend startTrend() {
    Activity now = startActivity();
    Trend known = now.trend;
    if (known == null) {
      known = new Trend();
      now.trend = known;
    }
    return known;
  }

  void dropTrendIfBlank() {
    Activity now = activity;
    Trend known = now == null ? null : now.trend;
    if (now != null && known != null && known.isBlank()) {
      now.trend = null;
    }
  }

  private Activity activity() {
    Activity known = activity;
    return known == null ? NONE : known;
  }

  private Activity startActivity() {
    Activity known = activity;
    if (known == null) {
      known = new Activity();
      activity = known;
    }
    return known;
  }

  private static int plusOne(int count) {
    return count == Integer.MAX_VALUE ? count : count + 1;
  }
}
