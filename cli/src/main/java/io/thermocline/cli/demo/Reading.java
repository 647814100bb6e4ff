package io.thermocline.cli.demo;

import org.jspecify.annotations.Nullable;

/** The counters at one moment, or their growth between two. */
record Reading(long nanos, long requests, long latencyNanos, long fastRequests, long slowRequests) {
  static Reading of(Pod pod, DemoCluster cluster) {
    Pod.Totals totals = pod.totals();
    return new Reading(
        System.nanoTime(),
        totals.requests(),
        totals.nanos(),
        cluster.requestsAt(cluster.manifests().fastPool()),
        cluster.requestsAt(cluster.manifests().slowPool()));
  }

  Reading since(Reading earlier) {
    return new Reading(
        nanos - earlier.nanos,
        requests - earlier.requests,
        latencyNanos - earlier.latencyNanos,
        fastRequests - earlier.fastRequests,
        slowRequests - earlier.slowRequests);
  }

  /** As the pod saw it. Null if it sent nothing. */
  @Nullable Long meanLatencyMicros() {
    return requests == 0 ? null : Long.valueOf(Math.round(latencyNanos / 1e3 / requests));
  }

  /** The fast pool's part of the pools' requests, from 0 to 1. Null if they had none. */
  @Nullable Double fastShare() {
    long all = fastRequests + slowRequests;
    return all == 0 ? null : Double.valueOf(Math.round(1e3 * fastRequests / all) / 1e3);
  }

  long requestsPerSecond() {
    return Math.round(requests * 1e9 / nanos);
  }
}
