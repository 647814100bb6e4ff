package io.thermocline.engine.reactor;

import io.thermocline.engine.linux.DiskCalls;
import java.time.Duration;

/**
 * Makes one disk's calls: a fiber's through its reactor, and any other thread's directly.
 *
 * <p>Starting an asynchronous request can wait too, as when a hard disk's queue is full, or a file
 * system does the whole of it at once. That holds up every volume of the reactor, so a disk that is
 * seen to do it is left to helper threads for a while. Drivers share the figures without a lock, as
 * a lost sample changes little.
 */
public final class DiskLane implements DiskCalls {

  /** For what is no disk, and does all at once. */
  static final DiskLane NEVER_WAITING = new DiskLane();

  static final long DETOUR_NANOS = Duration.ofSeconds(2).toNanos();

  /** Each new trial of a disk that is still slow holds the others up again. */
  static final long LONGEST_DETOUR_NANOS = 16 * DETOUR_NANOS;

  /** About ten times what starting a small request takes, and well above a helper's cost. */
  private static final long SLOW_START_NANOS = 150_000;

  /** A driver that has lost the processor now and then must not count against the disk. */
  private static final long LONGEST_SAMPLE_NANOS = 16 * SLOW_START_NANOS;

  private static final int SAMPLES = 64;

  /** The kernel has to pin a request's pages. */
  private static final int BYTES_PER_NANO = 2;

  private volatile long meanStartNanos;
  private volatile long detourNanos;
  private volatile long detourEndNanos = System.nanoTime();

  @Override
  public long call(Kind kind, int descriptor, long address, long lengthBytes, long offsetBytes) {
    Fiber fiber = Fiber.current();
    return fiber == null
        ? BLOCKING.call(kind, descriptor, address, lengthBytes, offsetBytes)
        : fiber.request().call(this, kind, descriptor, address, lengthBytes, offsetBytes);
  }

  boolean isPrompt(long nowNanos) {
    return equals(NEVER_WAITING) || nowNanos - detourEndNanos >= 0;
  }

  /** Notes how long the kernel took to accept some requests. */
  void started(int requests, long bytes, long tookNanos, long nowNanos) {
    long each =
        Math.clamp((tookNanos - bytes / BYTES_PER_NANO) / requests, 0, LONGEST_SAMPLE_NANOS);
    long before = meanStartNanos;
    meanStartNanos = before + (each - before) / SAMPLES;
    if (meanStartNanos > SLOW_START_NANOS) {
      detour(nowNanos);
    }
  }

  void detour(long nowNanos) {
    long sinceLastNanos = nowNanos - detourEndNanos;
    if (sinceLastNanos >= 0) {
      long doubled = sinceLastNanos < DETOUR_NANOS / 4 ? 2 * detourNanos : 0;
      long length = Math.clamp(doubled, DETOUR_NANOS, LONGEST_DETOUR_NANOS);
      detourNanos = length;
      detourEndNanos = nowNanos + length;
    }
    meanStartNanos = SLOW_START_NANOS / 2;
  }
}
