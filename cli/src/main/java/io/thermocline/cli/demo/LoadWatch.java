package io.thermocline.cli.demo;

import io.thermocline.crds.MigrationJob;
import io.thermocline.crds.MigrationJobSpec.Cause;
import io.thermocline.crds.MigrationJobStatus.Phase;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;

/**
 * Runs the pod's load and reports on it: first with no policy, which gives the "before" figures,
 * then with one. A load with no end of its own is stopped a fixed time after the first promotion,
 * whatever the latency is by then.
 */
final class LoadWatch {
  private static final Duration TICK = Duration.ofSeconds(1);
  private static final int TICKS_PER_ROW = 2;
  private static final int TICKS_BEFORE_POLICY = 4;
  private static final int TICKS_AFTER_PROMOTION = 10;
  private static final int MOST_TICKS = 50;

  private final DemoCluster cluster;
  private final Pod pod;
  private final Workload workload;
  private final Narrator narrator;

  /** One at the start, and one after each tick. */
  private final List<Reading> readings = new ArrayList<>();

  /** By name, in the order in which they were announced. */
  private final Map<String, MigrationJob> jobs = new LinkedHashMap<>();

  LoadWatch(DemoCluster cluster, Pod pod, Workload workload, Narrator narrator) {
    this.cluster = cluster;
    this.pod = pod;
    this.workload = workload;
    this.narrator = narrator;
  }

  void run() throws IOException {
    narrator.tableHead();
    readings.add(Reading.of(pod, cluster));
    CompletableFuture<?> load =
        CompletableFuture.runAsync(
            this::load, task -> Thread.ofPlatform().name("load").start(task));
    CompletableFuture<Boolean> ended = load.handle((_, _) -> true);
    try {
      watch(ended);
    } finally {
      pod.stopLoad();
      ended.join();
    }
    try {
      load.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
    if (!workload.ends() && !promoted()) {
      throw new IOException(
          "no hot data was promoted. The policy says: " + cluster.policySummary());
    }
  }

  /** A trace may run out while its first job is under way. That job gets to end. */
  void awaitFirstEnd(Cancellation cancellation) throws IOException {
    cancellation.await(
        () -> {
          followJobs();
          return jobs.isEmpty()
              || jobs.values().stream().anyMatch(job -> job.getStatus().phase.finished());
        },
        () -> "no MigrationJob came to an end. The policy says: " + cluster.policySummary());
  }

  Reading before() {
    return readings
        .get(Math.min(TICKS_BEFORE_POLICY, readings.size() - 1))
        .since(readings.getFirst());
  }

  Reading after() {
    int start = readings.size() - 1 - (int) workload.afterWindow().dividedBy(TICK);
    return readings.getLast().since(readings.get(Math.max(0, start)));
  }

  Reading whole() {
    return readings.getLast().since(readings.getFirst());
  }

  List<MigrationJob> jobs() {
    return List.copyOf(jobs.values());
  }

  private void watch(CompletableFuture<Boolean> ended) {
    int lastTick = MOST_TICKS;
    for (int tick = 1; tick <= lastTick; tick++) {
      long leftNanos = readings.getFirst().nanos() + tick * TICK.toNanos() - System.nanoTime();
      boolean over = ended.copy().completeOnTimeout(false, leftNanos, TimeUnit.NANOSECONDS).join();
      readings.add(Reading.of(pod, cluster));
      if (over) {
        followJobs();
        return;
      }
      if (tick % TICKS_PER_ROW == 0) {
        narrator.row(tick, readings.getLast().since(readings.get(tick - TICKS_PER_ROW)));
      }
      if (tick == TICKS_BEFORE_POLICY) {
        cluster.applyPolicy();
        narrator.event("Applied examples/policy.yaml " + cluster.manifests().policyChanges() + ".");
      }
      followJobs();
      if (!workload.ends() && promoted()) {
        lastTick = Math.min(lastTick, tick + TICKS_AFTER_PROMOTION);
      }
    }
    if (workload.ends()) {
      narrator.event("This machine cannot keep up with the trace, so the replay ends here.");
    }
  }

  private void followJobs() {
    List<MigrationJob> current = new ArrayList<>(cluster.jobs());
    current.sort(Comparator.comparing(job -> job.getSpec().cause == Cause.HOT));
    for (MigrationJob job : current) {
      String name = job.getMetadata().getName();
      MigrationJob known = jobs.put(name, job);
      int number = List.copyOf(jobs.keySet()).indexOf(name) + 1;
      if (known == null) {
        narrator.jobAppeared(number, job);
      }
      if (job.getStatus().phase.finished()
          && (known == null || !known.getStatus().phase.finished())) {
        narrator.jobEnded(number, job);
      }
    }
  }

  private boolean promoted() {
    return jobs.values().stream()
        .anyMatch(
            job -> job.getSpec().cause == Cause.HOT && job.getStatus().phase == Phase.SUCCEEDED);
  }

  private void load() {
    try {
      pod.load();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
