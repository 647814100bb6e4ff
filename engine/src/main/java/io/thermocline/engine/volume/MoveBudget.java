package io.thermocline.engine.volume;

/**
 * How fast moves may copy, all of them together. Time spent idle earns no credit, so there are no
 * bursts.
 */
public final class MoveBudget {
  private long bytesPerSecond;
  private double owedBytes;
  private long settledNanos = System.nanoTime();

  public MoveBudget(long bytesPerSecond) {
    this.bytesPerSecond = checked(bytesPerSecond);
  }

  public static MoveBudget unlimited() {
    return new MoveBudget(Long.MAX_VALUE);
  }

  /** Takes effect for moves that are waiting, too. */
  public synchronized void setBytesPerSecond(long newBytesPerSecond) {
    settle(System.nanoTime());
    bytesPerSecond = checked(newBytesPerSecond);
  }

  /** Charges the bytes and returns zero if nothing is owed; else how long until that is so. */
  synchronized long tryCharge(long bytes, long nowNanos) {
    settle(nowNanos);
    if (owedBytes > 0) {
      return (long) Math.ceil(owedBytes * 1e9 / (double) bytesPerSecond);
    }
    owedBytes = (double) bytes;
    return 0;
  }

  /** Charges bytes that could not wait. */
  public synchronized void charge(long bytes, long nowNanos) {
    settle(nowNanos);
    owedBytes += (double) bytes;
  }

  /** How long until nothing is owed. */
  public long owedNanos(long nowNanos) {
    return tryCharge(0, nowNanos);
  }

  /** How long until so many more bytes would be paid for. */
  synchronized double nanosToPay(long bytes, long nowNanos) {
    settle(nowNanos);
    return (owedBytes + (double) bytes) * 1e9 / (double) bytesPerSecond;
  }

  private void settle(long nowNanos) {
    if (nowNanos - settledNanos > 0) {
      double earned = (double) (nowNanos - settledNanos) / 1e9 * (double) bytesPerSecond;
      owedBytes = Math.max(0, owedBytes - earned);
      settledNanos = nowNanos;
    }
  }

  private static long checked(long bytesPerSecond) {
    if (bytesPerSecond <= 0) {
      throw new IllegalArgumentException("a move budget must be above zero bytes per second");
    }
    return bytesPerSecond;
  }
}
