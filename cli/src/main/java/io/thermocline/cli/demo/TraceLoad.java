package io.thermocline.cli.demo;

import static io.thermocline.engine.Engine.EXTENT_BYTES;
import static io.thermocline.engine.block.BlockDevice.SECTOR_BYTES;

import io.thermocline.cli.trace.TraceReader;
import io.thermocline.cli.trace.TraceRequest;
import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * A recorded trace, with its time scaled to {@link #REPLAY}.
 *
 * <p>The extents that it touches, on all its disks, are laid side by side in one volume, in their
 * own order. Of a trace too big for a demo, only the start is replayed.
 */
final class TraceLoad implements Workload {
  static final Duration REPLAY = Duration.ofSeconds(30);
  static final int MOST_REQUESTS = 130_000;
  static final int MOST_EXTENTS = 1536;
  private static final long MOST_BYTES = 4L << 30;
  private static final int FEWEST_EXTENTS = 25;

  private record TraceExtent(String device, long index) {}

  private final NavigableMap<TraceExtent, Long> volumeOffsets =
      new TreeMap<>(
          Comparator.comparing(TraceExtent::device).thenComparingLong(TraceExtent::index));
  private final List<Request> requests = new ArrayList<>();
  private final List<String> description = new ArrayList<>();
  private int position;

  private TraceLoad() {}

  static TraceLoad read(Path file) throws IOException {
    TraceLoad load = new TraceLoad();
    List<TraceRequest> recorded = new ArrayList<>();
    boolean whole = load.readUpToLimits(file, recorded);
    if (recorded.isEmpty()) {
      throw new IOException(
          file + ": every request has a size of 0, so there is nothing to replay");
    }
    long spanMicros = recorded.getLast().timeMicros() - recorded.getFirst().timeMicros();
    load.layOut(recorded, spanMicros);
    load.description.add(
        String.format(
            Locale.ROOT,
            "%s %,d requests of %s: %s of recorded time, replayed in %d s.",
            whole ? "All" : "The first",
            recorded.size(),
            file.getFileName(),
            span(spanMicros / 1e6),
            REPLAY.toSeconds()));
    load.description.add(
        String.format(
            Locale.ROOT,
            "The %,d extents that they touch lie side by side in the volume.",
            load.volumeOffsets.size()));
    if (!whole) {
      load.description.add(
          "The rest of the trace is more than a demo has time for, and was not read.");
    }
    return load;
  }

  @Override
  public List<String> description() {
    return description;
  }

  @Override
  public long sizeBytes() {
    return (long) Math.max(FEWEST_EXTENTS, volumeOffsets.size()) * EXTENT_BYTES;
  }

  /** A read of space never written would reach no pool, so every chunk in use is written first. */
  @Override
  public List<Request> fill() {
    BitSet chunks = new BitSet();
    for (Request request : requests) {
      long endBytes = request.offsetBytes() + request.lengthBytes();
      chunks.set(
          (int) (request.offsetBytes() / Pool.CHUNK_BYTES),
          (int) Math.ceilDiv(endBytes, Pool.CHUNK_BYTES));
    }
    List<Request> fill = new ArrayList<>();
    for (int from = chunks.nextSetBit(0); from >= 0; ) {
      int to = Math.min(chunks.nextClearBit(from), from + Pod.PIECE_BYTES / Pool.CHUNK_BYTES);
      fill.add(
          new Request(0, true, (long) from * Pool.CHUNK_BYTES, (to - from) * Pool.CHUNK_BYTES));
      from = chunks.nextSetBit(to);
    }
    // In order, all threads would wait for the same page of the slow pool's slot table.
    Collections.shuffle(fill, new Random(1));
    return fill;
  }

  @Override
  public int threads() {
    return Pod.MOST_THREADS;
  }

  @Override
  public @Nullable Request next() {
    return position < requests.size() ? requests.get(position++) : null;
  }

  @Override
  public boolean ends() {
    return true;
  }

  @Override
  public Duration afterWindow() {
    return REPLAY.dividedBy(2);
  }

  /** Returns whether that was the whole trace. */
  private boolean readUpToLimits(Path file, List<TraceRequest> recorded) throws IOException {
    long bytes = 0;
    try (TraceReader reader = TraceReader.open(file)) {
      for (TraceRequest request = reader.next(); request != null; request = reader.next()) {
        if (recorded.size() == MOST_REQUESTS
            || volumeOffsets.size() >= MOST_EXTENTS
            || bytes >= MOST_BYTES) {
          return false;
        }
        if (request.lengthBytes() > 0) {
          recorded.add(request);
          bytes += request.lengthBytes();
          long last = (request.offsetBytes() + request.lengthBytes() - 1) / EXTENT_BYTES;
          for (long index = request.offsetBytes() / EXTENT_BYTES; index <= last; index++) {
            volumeOffsets.put(new TraceExtent(request.device(), index), 0L);
          }
        }
      }
    }
    return true;
  }

  private void layOut(List<TraceRequest> recorded, long spanMicros) {
    long offsetBytes = 0;
    for (var extent : volumeOffsets.entrySet()) {
      extent.setValue(offsetBytes);
      offsetBytes += EXTENT_BYTES;
    }
    double nanosPerMicro = (double) REPLAY.toNanos() / Math.max(1, spanMicros);
    for (TraceRequest request : recorded) {
      TraceExtent first = new TraceExtent(request.device(), request.offsetBytes() / EXTENT_BYTES);
      long start = volumeOffsets.getOrDefault(first, 0L) + request.offsetBytes() % EXTENT_BYTES;
      long end = Math.ceilDiv(start + request.lengthBytes(), SECTOR_BYTES) * SECTOR_BYTES;
      start -= start % SECTOR_BYTES;
      long dueNanos =
          (long) ((request.timeMicros() - recorded.getFirst().timeMicros()) * nanosPerMicro);
      requests.add(new Request(dueNanos, request.write(), start, (int) (end - start)));
    }
  }

  private static String span(double seconds) {
    return seconds < 3600
        ? String.format(Locale.ROOT, "%.1f s", seconds)
        : String.format(Locale.ROOT, "%.1f h", seconds / 3600);
  }
}
