package io.thermocline.cli.demo;

import io.thermocline.cli.demo.PodDevice.Transfer;
import io.thermocline.cli.demo.Workload.Request;
import io.thermocline.engine.block.BlockDevice;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Stands in for an application: it sends requests, times them, and checks all that it reads. */
final class Pod {
  static final int MOST_THREADS = 64;
  static final int PIECE_BYTES = 1 << 20;
  private static final int SWEEP_THREADS = 16;
  private static final long LONGEST_NAP_NANOS = 50_000_000;

  /** Requests finished so far, and the time that they took together. */
  record Totals(long requests, long nanos) {}

  private final PodDevice device;
  private final Workload workload;
  private final Cancellation cancellation;
  private final Contents contents;
  private final List<Request> underWay = new ArrayList<>();
  private Totals totals = new Totals(0, 0);
  private volatile boolean stopping;

  Pod(PodDevice device, Workload workload, Cancellation cancellation) {
    this.device = device;
    this.workload = workload;
    this.cancellation = cancellation;
    contents = new Contents(workload.sizeBytes());
  }

  /** Requests that cover a volume from start to end. */
  static List<Request> whole(long sizeBytes, boolean write) {
    return LongStream.range(0, sizeBytes / PIECE_BYTES)
        .mapToObj(piece -> new Request(0, write, piece * PIECE_BYTES, PIECE_BYTES))
        .toList();
  }

  void fill() throws IOException {
    send(workload.fill(), Math.max(SWEEP_THREADS, workload.threads()));
  }

  /** Runs the workload until it runs out or {@link #stopLoad} is called. */
  void load() throws IOException {
    send(() -> stopping ? null : workload.next(), workload.threads());
  }

  void stopLoad() {
    stopping = true;
  }

  /**
   * Reads the whole volume back. Returns the first place that this or an earlier read got wrong.
   */
  OptionalLong verify() throws IOException {
    stopping = false;
    send(whole(workload.sizeBytes(), false), MOST_THREADS);
    return contents.firstWrongOffset();
  }

  synchronized Totals totals() {
    return totals;
  }

  private void send(List<Request> requests, int threads) throws IOException {
    Iterator<Request> rest = requests.iterator();
    send(() -> !stopping && rest.hasNext() ? rest.next() : null, threads);
  }

  private void send(Supplier<@Nullable Request> source, int threads) throws IOException {
    device.open(
        (read, write) -> {
          long startNanos = System.nanoTime();
          CompletableFuture<?>[] workers = new CompletableFuture<?>[threads];
          for (int i = 0; i < threads; i++) {
            workers[i] =
                CompletableFuture.runAsync(
                    () -> work(source, startNanos, read, write),
                    task -> Thread.ofPlatform().name("pod").daemon().start(task));
          }
          try {
            CompletableFuture.allOf(workers).join();
          } catch (CompletionException e) {
            cancellation.check();
            throw new IOException("a request to the volume failed: " + e.getCause(), e);
          }
        });
  }

  private void work(
      Supplier<@Nullable Request> source, long startNanos, Transfer read, Transfer write) {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment buffer = arena.allocate(PIECE_BYTES, BlockDevice.BUFFER_ALIGNMENT_BYTES);
      for (Request request = take(source); request != null; request = take(source)) {
        awaitTime(startNanos + request.dueNanos());
        claim(request);
        try {
          count(transfer(request, buffer, request.write() ? write : read));
        } finally {
          release(request);
        }
      }
    } catch (IOException | InterruptedException e) {
      stopping = true;
      throw new CompletionException(e);
    }
  }

  /** Returns the time spent at the device, without that for making and checking the data. */
  private long transfer(Request request, MemorySegment buffer, Transfer transfer)
      throws IOException {
    long nanos = 0;
    for (int done = 0; done < request.lengthBytes(); done += PIECE_BYTES) {
      long offsetBytes = request.offsetBytes() + done;
      int lengthBytes = Math.min(PIECE_BYTES, request.lengthBytes() - done);
      if (request.write()) {
        contents.renew(offsetBytes, buffer, lengthBytes);
      }
      long startNanos = System.nanoTime();
      transfer.run(offsetBytes, buffer, 0, lengthBytes);
      nanos += System.nanoTime() - startNanos;
      if (!request.write()) {
        contents.check(offsetBytes, buffer, lengthBytes);
      }
    }
    return nanos;
  }

  private void awaitTime(long dueNanos) {
    cancellation.check();
    while (dueNanos - System.nanoTime() > 0 && !stopping) {
      LockSupport.parkNanos(Math.min(dueNanos - System.nanoTime(), LONGEST_NAP_NANOS));
      cancellation.check();
    }
  }

  private synchronized @Nullable Request take(Supplier<@Nullable Request> source) {
    return source.get();
  }

  /**
   * A write that overlaps another request would have no one right outcome, so it waits its turn.
   */
  private synchronized void claim(Request request) throws InterruptedException {
    while (underWay.stream().anyMatch(other -> conflict(request, other))) {
      wait();
    }
    underWay.add(request);
  }

  private synchronized void release(Request request) {
    underWay.remove(request);
    notifyAll();
  }

  private synchronized void count(long nanos) {
    totals = new Totals(totals.requests() + 1, totals.nanos() + nanos);
  }

  private static boolean conflict(Request a, Request b) {
    return (a.write() || b.write())
        && a.offsetBytes() < b.offsetBytes() + b.lengthBytes()
        && b.offsetBytes() < a.offsetBytes() + a.lengthBytes();
  }
}
