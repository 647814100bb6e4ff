package io.thermocline.cli.trace;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Reads a trace's requests in order of time, in constant memory.
 *
 * <p>Titles above the first request, blank lines and comments are skipped. Every other line is a
 * request or a {@link TraceException}. Rows may be out of order by up to {@link #REORDER_ROWS}.
 */
public final class TraceReader implements Closeable {
  static final int REORDER_ROWS = 1 << 16;
  private static final int TITLE_LINES_LIMIT = 20;

  /** A spreadsheet's #VALUE!, #N/A or ##### in the first cell is a damaged row, not a comment. */
  private static final Pattern COMMENT = Pattern.compile("\\s*#(?!(#+|N/A|[A-Z/0]+[!?])[,;\t])");

  private record Row(long line, TraceRequest request) {}

  private final List<TraceFormat> formats = List.of(new MsrFormat());
  private final Path file;
  private final TraceLines lines;
  private final PriorityQueue<Row> window =
      new PriorityQueue<>(
          Comparator.<Row>comparingLong(row -> row.request().timeMicros())
              .thenComparingLong(Row::line));
  private @Nullable TraceFormat format;
  private int titleLines;
  private long lastTimeMicros = -1;
  private boolean ended;

  private TraceReader(Path file, TraceLines lines) {
    this.file = file;
    this.lines = lines;
  }

  public static TraceReader open(Path file) throws IOException {
    return new TraceReader(file, TraceLines.open(file));
  }

  /** The next request, or null after the last. A trace with none at all is an error. */
  public @Nullable TraceRequest next() throws TraceException {
    while (!ended && window.size() <= REORDER_ROWS) {
      String line = lines.next();
      if (line == null) {
        ended = true;
      } else {
        take(line);
      }
    }
    Row row = window.poll();
    if (row == null) {
      if (lastTimeMicros < 0) {
        throw noRequests();
      }
      return null;
    }
    if (row.request().timeMicros() < lastTimeMicros) {
      throw new TraceException(
          file,
          row.line(),
          "this request is older than one over %d rows above it; sort the file by time (sort -n)"
              .formatted(REORDER_ROWS));
    }
    lastTimeMicros = row.request().timeMicros();
    return row.request();
  }

  @Override
  public void close() throws IOException {
    lines.close();
  }

  private void take(String line) throws TraceException {
    if (line.isBlank() || COMMENT.matcher(line).lookingAt()) {
      return;
    }
    if (format == null) {
      format = formats.stream().filter(known -> known.recognises(line)).findFirst().orElse(null);
    }
    if (format == null) {
      if (++titleLines > TITLE_LINES_LIMIT) {
        throw noRequests();
      }
      return;
    }
    try {
      TraceRequest request = format.parse(line);
      if (request != null) {
        window.add(new Row(lines.number(), request));
      }
    } catch (IllegalArgumentException e) {
      throw new TraceException(file, lines.number(), String.valueOf(e.getMessage()));
    }
  }

  private TraceException noRequests() {
    return new TraceException(
        file,
        "no requests found; a trace must be "
            + formats.stream().map(TraceFormat::description).collect(Collectors.joining(" or ")));
  }
}
