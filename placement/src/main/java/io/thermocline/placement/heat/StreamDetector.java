package io.thermocline.placement.heat;

/**
 * Tells the sequential streams in one volume's requests, which a slow disk serves well and which
 * are therefore not heat.
 *
 * <p>It keeps a few runs: ranges that recent requests covered with no gap. A request that arrives
 * early starts a run of its own, which joins the one behind it once the gap is filled. A run that
 * has grown far enough is a stream. Until then a repeat inside it cancels its growth so far, so
 * hits on a small hot range never add up to one.
 *
 * <p>A call scans the runs under a lock and allocates nothing.
 */
public final class StreamDetector {
  private static final int RUNS = 64;
  private static final int STREAM_REQUESTS = 16;
  private static final long STREAM_BYTES = 1 << 20;

  /** How many requests may overtake the one that a stream waits for. */
  private static final int REORDER_REQUESTS = 32;

  /** For how many requests a quiet stream outlasts a shorter run when a slot is needed. */
  private static final int STREAM_GRACE_REQUESTS = 512;

  private final Run[] runs = new Run[RUNS];
  private long requestsSeen;

  public StreamDetector() {
    for (int i = 0; i < RUNS; i++) {
      runs[i] = new Run();
    }
  }

  /** Notes a request, and says whether it is part of an established stream. */
  public synchronized boolean continuesStream(long offsetBytes, int lengthBytes) {
    long endBytes = offsetBytes + lengthBytes;
    Run behind = null;
    Run ahead = null;
    Run overtaken = null;
    Run spare = runs[0];
    boolean repeat = false;
    for (Run run : runs) {
      if (run.endBytes == offsetBytes) {
        if (behind == null || run.keepUntil > behind.keepUntil) {
          behind = run;
        }
      } else if (run.startBytes == endBytes && run.endsWithinReach(endBytes, lengthBytes)) {
        ahead = run;
      } else if (run.stream) {
        if (run.isOvertakenBy(offsetBytes, lengthBytes)) {
          overtaken = run;
        }
      } else if (offsetBytes < run.endBytes && endBytes > run.startBytes) {
        run.grownRequests = 0;
        run.grownBytes = 0;
        repeat = true;
      }
      if (run.keepUntil < spare.keepUntil) {
        spare = run;
      }
    }
    requestsSeen++;
    if (repeat && (behind == null || !behind.stream)) {
      return false;
    }

    Run run = behind;
    if (run == null && ahead != null) {
      run = ahead;
      run.startBytes = offsetBytes;
    } else if (run == null) {
      run = spare;
      run.clear();
      run.startBytes = offsetBytes;
      run.endBytes = endBytes;
    } else if (ahead != null) {
      run.absorb(ahead);
    } else {
      run.endBytes = endBytes;
    }
    run.grow(lengthBytes, requestsSeen);
    if (!run.stream && overtaken != null) {
      overtaken.overtakers++;
      return true;
    }
    return run.stream;
  }

  private static final class Run {
    private static final long NOWHERE = -1;

    long startBytes = NOWHERE;
    long endBytes = NOWHERE;
    long keepUntil;
    long grownRequests;
    long grownBytes;
    int overtakers;
    boolean stream;

    void grow(int lengthBytes, long now) {
      grownRequests++;
      grownBytes += lengthBytes;
      overtakers = 0;
      stream = grownRequests >= STREAM_REQUESTS && grownBytes > STREAM_BYTES;
      keepUntil = stream ? now + STREAM_GRACE_REQUESTS : now;
    }

    void absorb(Run ahead) {
      endBytes = ahead.endBytes;
      grownRequests += ahead.grownRequests;
      grownBytes += ahead.grownBytes;
      ahead.clear();
    }

    /** False for an earlier, long pass over the same data, which a new one must not jump over. */
    boolean endsWithinReach(long offsetBytes, int lengthBytes) {
      return !stream || endBytes - offsetBytes <= (long) REORDER_REQUESTS * lengthBytes;
    }

    boolean isOvertakenBy(long offsetBytes, int lengthBytes) {
      return overtakers < REORDER_REQUESTS
          && offsetBytes > endBytes
          && offsetBytes - endBytes <= (long) REORDER_REQUESTS * lengthBytes;
    }

    void clear() {
      startBytes = NOWHERE;
      endBytes = NOWHERE;
      keepUntil = 0;
      grownRequests = 0;
      grownBytes = 0;
      stream = false;
    }
  }
}
