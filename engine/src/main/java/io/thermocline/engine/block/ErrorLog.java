package io.thermocline.engine.block;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Logs each kind of error once and counts its repeats, since a failed disk fails thousands of
 * requests a second. Errors that differ only in their numbers, such as an offset, are one kind.
 */
public final class ErrorLog {
  private static final Logger LOG = LoggerFactory.getLogger(ErrorLog.class);
  private static final Pattern NUMBER = Pattern.compile("\\b\\d+\\b");
  private static final int MAX_KINDS = 64;

  private final String subject;
  private final Map<String, Long> counts = new HashMap<>();

  public ErrorLog(String subject) {
    this.subject = subject;
  }

  /** Records that {@code operation} failed. */
  public synchronized void record(String operation, Throwable error) {
    String kind = NUMBER.matcher(operation + " failed: " + error).replaceAll("N");
    if (counts.size() >= MAX_KINDS && !counts.containsKey(kind)) {
      kind = "other errors";
    }
    if (counts.merge(kind, 1L, Long::sum) > 1) {
      return;
    }
    if (error instanceof IOException) {
      LOG.warn("{}: {} failed: {} (repeats are counted)", subject, operation, error.getMessage());
    } else {
      LOG.error("{}: {} failed (repeats are counted)", subject, operation, error);
    }
  }

  /** Logs how often each repeated error came, and starts counting afresh. */
  public synchronized void logTotals() {
    counts.forEach(
        (kind, count) -> {
          if (count > 1) {
            LOG.warn("{}: {} times: {}", subject, count, kind);
          }
        });
    counts.clear();
  }
}
