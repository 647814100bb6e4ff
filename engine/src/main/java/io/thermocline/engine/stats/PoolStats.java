package io.thermocline.engine.stats;

import java.util.concurrent.atomic.AtomicInteger;

/** What the pods' requests met at one pool. The engine's own copying is not counted. */
public final class PoolStats {
  private static final long IN_USE_NANOS = 20_000_000;

  private final LatencyHistogram reads = new LatencyHistogram();
  private final LatencyHistogram writes = new LatencyHistogram();
  private final AtomicInteger queueLength = new AtomicInteger();
  private final ServiceTime readService;
  private final ServiceTime writeService;
  private long requestsSeen;
  private long requestsSeenNanos;

  /** Starts from a probe's results, so that a pool has a speed before it has traffic. */
  public PoolStats(long probedReadNanos, long probedWriteNanos) {
    readService = new ServiceTime(probedReadNanos);
    writeService = new ServiceTime(probedWriteNanos);
  }

  /** For a pool that writes as fast as it reads. */
  public PoolStats(long probedServiceNanos) {
    this(probedServiceNanos, probedServiceNanos);
  }

  /** Notes that a request arrived, and returns how many were there before it. */
  public int enter() {
    return queueLength.getAndIncrement();
  }

  /** Notes that a request left, whether or not it succeeded. */
  public void leave(boolean write, long nanos) {
    queueLength.decrementAndGet();
    (write ? writes : reads).record(nanos);
  }

  /** Blends in a small random request that met no queue. */
  public void sampleServiceTime(boolean write, long nanos) {
    service(write).sample(nanos);
  }

  /** The same for a read. */
  public void sampleServiceTime(long nanos) {
    sampleServiceTime(false, nanos);
  }

  /** Replaces a figure with a probe's result. */
  public void setServiceTime(boolean write, long nanos) {
    service(write).set(nanos);
  }

  public LatencyHistogram reads() {
    return reads;
  }

  public LatencyHistogram writes() {
    return writes;
  }

  public long requests() {
    return reads.count() + writes.count();
  }

  /** Whether pods have made a request since the last call, or shortly before it. */
  public synchronized boolean isInUse(long nowNanos) {
    long count = requests();
    if (count != requestsSeen) {
      requestsSeen = count;
      requestsSeenNanos = nowNanos;
    }
    return count != 0 && nowNanos - requestsSeenNanos < IN_USE_NANOS;
  }

  public int queueLength() {
    return queueLength.get();
  }

  /** What a small random request takes when it meets no queue. */
  public double serviceSeconds(boolean write) {
    return service(write).seconds();
  }

  /** The same for a read. */
  public double serviceSeconds() {
    return serviceSeconds(false);
  }

  long samples(boolean write) {
    return service(write).samples();
  }

  private ServiceTime service(boolean write) {
    return write ? writeService : readService;
  }
}
