package io.thermocline.operator.migration;

import io.thermocline.crds.MigrationJob;
import io.thermocline.crds.MigrationJobSpec;
import io.thermocline.crds.MigrationJobStatus.Phase;
import io.thermocline.crds.units.Quantities;
import io.thermocline.operator.policy.Governance;
import io.thermocline.operator.policy.Policy;
import io.thermocline.placement.jobs.Admission;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** Asks placement whether a job may run under its node's policy, and puts the answer into words. */
final class JobGate {
  /** The content of the condition Admitted, and the budget that goes with it. */
  record Answer(boolean run, String reason, String message, long maxBytesPerSecond) {
    static Answer hold(String reason, String message) {
      return new Answer(false, reason, message, 0);
    }
  }

  private JobGate() {}

  /** Empty if the job is to be left as it is. */
  static Optional<Answer> decide(
      MigrationJob job, List<MigrationJob> onNode, Optional<Governance.Governor> governor) {
    Policy policy = governor.isPresent() ? governor.get().policy() : Policy.DEFAULT;
    String limits = governor.map(g -> "TieringPolicy " + g.name()).orElse("the default policy");
    if (policy == null) {
      return job.getStatus().phase == Phase.RUNNING
          ? Optional.empty()
          : Optional.of(Answer.hold("InvalidPolicy", "Waits until " + limits + " is valid again."));
    }
    Predicate<MigrationJob> heldByDryRun = j -> policy.dryRun() && Jobs.isPlanned(j);
    if (heldByDryRun.test(job)) {
      return Optional.of(Answer.hold("DryRun", "Waits while " + limits + " has dryRun set."));
    }
    List<Admission.OpenJob> others =
        onNode.stream()
            .filter(other -> !Jobs.isFinished(other) && !heldByDryRun.test(other))
            .filter(other -> !other.getMetadata().getName().equals(job.getMetadata().getName()))
            .map(JobGate::open)
            .toList();
    return Optional.of(
        switch (Admission.decide(
            open(job), others, policy.maxJobsPerNode(), policy.schedule(), Instant.now())) {
          case RUN ->
              new Answer(
                  true,
                  "Admitted",
                  "Runs within the node's budget of %s per second, by %s."
                      .formatted(Quantities.format(policy.maxBytesPerSecond()), limits),
                  policy.maxBytesPerSecond());
          case OUTSIDE_WINDOW ->
              Answer.hold("OutsideWindow", "Waits for a time window of " + limits + ".");
          case AFTER_DEMOTIONS ->
              Answer.hold("AfterDemotions", "Waits for the node's jobs that make room.");
          case NO_FREE_SLOT ->
              Answer.hold(
                  "NoFreeSlot",
                  "Waits its turn: maxJobsPerNode is %d, by %s."
                      .formatted(policy.maxJobsPerNode(), limits));
        });
  }

  private static Admission.OpenJob open(MigrationJob job) {
    return new Admission.OpenJob(
        job.getMetadata().getName(),
        Instant.parse(job.getMetadata().getCreationTimestamp()),
        job.getStatus().phase == Phase.RUNNING,
        job.getSpec().pick == MigrationJobSpec.Pick.COLDEST);
  }
}
