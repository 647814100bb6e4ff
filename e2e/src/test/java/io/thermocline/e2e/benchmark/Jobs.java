package io.thermocline.e2e.benchmark;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.agentapi.MetricNames;
import io.thermocline.crds.MigrationJob;
import io.thermocline.crds.MigrationJobSpec;
import io.thermocline.crds.MigrationJobStatus;
import io.thermocline.e2e.keeper.NodeProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Moves one volume between two pools of a node by MigrationJobs, as an administrator does. */
final class Jobs {
  private final KubernetesClient client;
  private final NodeProcess node;
  private final String volume;
  private final List<String> pools;
  private int ordered;

  Jobs(KubernetesClient client, NodeProcess node, String volume, String pool, String otherPool) {
    this.client = client;
    this.node = node;
    this.volume = volume;
    this.pools = List.of(pool, otherPool);
  }

  long bytesOn(String pool) throws IOException {
    return (long)
        node.metric(MetricNames.VOLUME_USED, "volume=\"" + volume + "\"", "pool=\"" + pool + "\"");
  }

  long movedBytes() throws IOException {
    return (long) node.metric(MetricNames.MOVED);
  }

  /**
   * Moves all that the fuller pool has to the other. Returns the time from the job's admission to
   * its success.
   */
  Duration moveOver() throws Exception {
    List<String> way =
        bytesOn(pools.getFirst()) >= bytesOn(pools.getLast()) ? pools : pools.reversed();
    MigrationJob job = new MigrationJob();
    job.getMetadata().setName("move-" + ++ordered);
    job.getSpec().volume = volume;
    job.getSpec().from = new MigrationJobSpec.Location(node.name, way.getFirst());
    job.getSpec().to = new MigrationJobSpec.Location(node.name, way.getLast());
    job.getSpec().bytes = bytesOn(way.getFirst());

    AtomicLong admittedNanos = new AtomicLong();
    CompletableFuture<MigrationJob> ended =
        client
            .resource(job)
            .informOnCondition(
                seen -> {
                  if (seen.isEmpty()
                      || seen.getFirst().getStatus().phase == MigrationJobStatus.Phase.PENDING) {
                    return false;
                  }
                  admittedNanos.compareAndSet(0, System.nanoTime());
                  return seen.getFirst().getStatus().phase.finished();
                })
            .thenApply(List::getFirst);
    try {
      client.resource(job).create();
      MigrationJobStatus status =
          ended.get(120 + (job.getSpec().bytes >> 22), TimeUnit.SECONDS).getStatus();
      if (status.phase != MigrationJobStatus.Phase.SUCCEEDED) {
        throw new IOException("a move has failed: " + status.message);
      }
      return Duration.ofNanos(System.nanoTime() - admittedNanos.get());
    } finally {
      ended.cancel(false);
    }
  }

  /** Keeps a job running, to and fro, from before the work until after it. */
  <T> T during(Callable<T> work) throws Exception {
    long before = movedBytes();
    FutureTask<Void> shuttle =
        new FutureTask<>(
            () -> {
              while (true) {
                moveOver();
              }
            });
    Thread thread = Thread.ofPlatform().daemon().start(shuttle);
    T result;
    try {
      Programs.await("a move has begun", () -> shuttle.isDone() || movedBytes() > before);
      result = work.call();
      if (shuttle.isDone()) {
        shuttle.get();
      }
    } finally {
      shuttle.cancel(true);
      thread.join();
    }
    stopAll();
    return result;
  }

  private void stopAll() throws Exception {
    Programs.await(
        "the moves have stopped",
        () -> {
          client.resources(MigrationJob.class).delete();
          long before = movedBytes();
          Thread.sleep(200);
          return movedBytes() == before;
        });
  }
}
