package io.thermocline.operator.migration;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.thermocline.crds.MigrationJob;
import io.thermocline.crds.MigrationJobStatus;
import io.thermocline.crds.MigrationJobStatus.Phase;
import io.thermocline.crds.status.Conditions;
import io.thermocline.crds.status.EventRecorder;
import io.thermocline.crds.status.Statuses;
import io.thermocline.operator.cluster.ClusterView;
import io.thermocline.operator.cluster.Wakeups;
import io.thermocline.operator.observe.Observer;
import io.thermocline.operator.policy.Governance;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

/**
 * Admits jobs, pauses them, measures their effect and deletes them when they are old. The node's
 * agent does the moving, and ends the job.
 */
public final class MigrationJobReconciler implements Reconciler<MigrationJob> {
  /**
   * The reconciler's times.
   *
   * @param queryWindow how long after a job a measurement is free of the time before it
   */
  public record Timing(Duration round, Duration queryWindow, Duration keepFinished) {}

  /**
   * A status keeps times in whole seconds, so a job may have ended this much later than it says.
   */
  private static final Duration TIMESTAMP_STEP = Duration.ofSeconds(1);

  private final KubernetesClient client;
  private final ClusterView view;
  private final Observer observer;
  private final EventRecorder events;
  private final Timing timing;
  private final JobChecks checks;

  /** Held from counting a node's running jobs until one more is stored as running. */
  private final Object admitting = new Object();

  public MigrationJobReconciler(
      KubernetesClient client,
      ClusterView view,
      Observer observer,
      EventRecorder events,
      Timing timing) {
    this.client = client;
    this.view = view;
    this.observer = observer;
    this.events = events;
    this.timing = timing;
    checks = new JobChecks(client, view);
  }

  @Override
  public List<EventSource<?, MigrationJob>> prepareEventSources(
      EventSourceContext<MigrationJob> context) {
    return List.of(
        new Wakeups<MigrationJob>()
            .on(
                view.jobs,
                job -> job.getStatus().phase,
                job -> Stream.concat(Stream.of(job), open(view.jobs.onNode(node(job)))))
            .on(
                view.policies,
                policy -> policy.getMetadata().getGeneration(),
                _ -> open(view.jobs.all())));
  }

  @Override
  public UpdateControl<MigrationJob> reconcile(
      MigrationJob primary, Context<MigrationJob> context) {
    // The view's copy is at least as new as the change that woke us.
    MigrationJob job = view.jobs.named(primary.getMetadata().getName()).orElse(primary);
    Duration next = timing.round();
    if (Jobs.isFinished(job)) {
      next = followUp(job);
    } else {
      checks
          .fault(job.getSpec())
          .ifPresentOrElse(fault -> fail(job, fault), () -> admitOrHold(job));
    }
    return UpdateControl.<MigrationJob>noUpdate().rescheduleAfter(next);
  }

  private void admitOrHold(MigrationJob job) {
    Optional<JobGate.Answer> answer =
        JobGate.decide(job, view.jobs.onNode(node(job)), governor(job));
    if (answer.isEmpty() || isStored(job, answer.get())) {
      return;
    }
    if (!answer.get().run() || job.getStatus().phase == Phase.RUNNING) {
      store(job, answer.get(), Optional.empty());
      return;
    }
    Optional<JobLatency> before = JobLatency.measure(observer, job);
    synchronized (admitting) {
      JobGate.decide(job, view.liveJobsOn(node(job)), governor(job))
          .ifPresent(confirmed -> store(job, confirmed, before));
    }
  }

  private static boolean isStored(MigrationJob job, JobGate.Answer answer) {
    MigrationJobStatus status = job.getStatus();
    return (status.phase == Phase.RUNNING) == answer.run()
        && (!answer.run() || Objects.equals(status.maxBytesPerSecond, answer.maxBytesPerSecond()))
        && Conditions.find(job, MigrationJob.ADMITTED)
            .filter(c -> c.message().equals(answer.message()))
            .isPresent();
  }

  /** The answer holds only for the phase that it was given for. */
  private void store(MigrationJob job, JobGate.Answer answer, Optional<JobLatency> before) {
    Phase from = job.getStatus().phase;
    Phase to = answer.run() ? Phase.RUNNING : Phase.PENDING;
    AtomicBoolean stored = new AtomicBoolean();
    Statuses.update(
        client,
        job,
        current -> {
          MigrationJobStatus status = current.getStatus();
          stored.set(status.phase == from);
          if (!stored.get()) {
            return;
          }
          status.phase = to;
          Conditions.set(
              current, MigrationJob.ADMITTED, answer.run(), answer.reason(), answer.message());
          if (answer.run()) {
            status.maxBytesPerSecond = answer.maxBytesPerSecond();
          }
          if (answer.run() && status.startTime == null) {
            status.startTime = Statuses.timestamp(Instant.now());
            before.ifPresent(latency -> latency.recordAsBefore(status));
          }
        });
    if (stored.get() && from != to) {
      events.normal(job, answer.run() ? "Admitted" : "Paused", answer.message());
    }
  }

  private void fail(MigrationJob job, String fault) {
    Statuses.update(
            client,
            job,
            current -> {
              if (!Jobs.isFinished(current)) {
                current.getStatus().phase = Phase.FAILED;
                current.getStatus().message = fault;
                current.getStatus().completionTime = Statuses.timestamp(Instant.now());
                Conditions.set(current, MigrationJob.ADMITTED, false, "Impossible", fault);
              }
            })
        .filter(stored -> fault.equals(stored.getStatus().message))
        .ifPresent(stored -> events.warning(stored, "Impossible", fault));
  }

  /** Does what is due for a finished job, and returns the time until the next thing is. */
  private Duration followUp(MigrationJob job) {
    Instant now = Instant.now();
    Optional<Instant> end = Jobs.end(job).map(time -> time.plus(TIMESTAMP_STEP));
    if (end.isEmpty()) {
      Statuses.update(
          client, job, current -> current.getStatus().completionTime = Statuses.timestamp(now));
      return timing.round();
    }

    // The cooldown is counted from the jobs, so that it outlasts a restart; they must outlast it.
    Duration cooldown =
        governor(job)
            .map(Governance.Governor::policy)
            .map(policy -> policy.thresholds().cooldown())
            .orElse(Duration.ZERO);
    Instant expiry = end.get().plus(Collections.max(List.of(timing.keepFinished(), cooldown)));
    if (!now.isBefore(expiry)) {
      client.resource(job).lockResourceVersion(job.getMetadata().getResourceVersion()).delete();
      return timing.round();
    }

    Instant next = expiry;
    Instant measureFrom = end.get().plus(timing.queryWindow());
    Instant measureUntil =
        measureFrom.plus(timing.queryWindow()).plus(timing.round().multipliedBy(3));
    MigrationJobStatus status = job.getStatus();
    if (status.phase == Phase.SUCCEEDED
        && status.latencyAfterMicros == null
        && now.isBefore(measureUntil)) {
      if (!now.isBefore(measureFrom)) {
        JobLatency.measure(observer, job)
            .ifPresent(
                latency ->
                    Statuses.update(
                        client, job, current -> latency.recordAsAfter(current.getStatus())));
      }
      next =
          Collections.min(
              List.of(expiry, now.isBefore(measureFrom) ? measureFrom : now.plus(timing.round())));
    }
    return Duration.between(now, next).plusMillis(1);
  }

  private Optional<Governance.Governor> governor(MigrationJob job) {
    return new Governance(view.policies.all()).of(node(job), view.labelsOfNode(node(job)));
  }

  private static Stream<MigrationJob> open(List<MigrationJob> jobs) {
    return jobs.stream().filter(job -> !Jobs.isFinished(job));
  }

  private static String node(MigrationJob job) {
    return job.getSpec().from.node();
  }
}
