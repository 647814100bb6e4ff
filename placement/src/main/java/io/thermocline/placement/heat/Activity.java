package io.thermocline.placement.heat;

import org.jspecify.annotations.Nullable;

/** The part of a {@link Heat} that fades, and that an extent has only while it is in use. */
final class Activity {
  int runningShort;
  int lastShort;
  int runningLong;
  int lastLong;

  /** Only for an extent that a {@link Forecaster} has seen in use. */
  @Nullable Trend trend;

  // Not stored: these fade within minutes, and describe the load on this node alone.
  float recentReads;
  float recentWrites;
  float recentQueue;
  float recentSize;
  int runningStep;
  short lastAccessMillisOfSecond;

  /** Whether anybody takes the recent requests, without which they never fade. */
  boolean recentAreTaken;

  boolean isOver() {
    return (runningShort | lastShort | runningLong | lastLong) == 0
        && trend == null
        && (!recentAreTaken || recentReads + recentWrites == 0);
  }
}
