package io.thermocline.placement.jobs;

import java.time.Instant;
import java.util.Comparator;
import java.util.List;

/** Decides which of a node's open jobs run. */
public final class Admission {
  /**
   * A job that has not finished.
   *
   * @param makesRoom it moves cold data away
   */
  public record OpenJob(String name, Instant created, boolean running, boolean makesRoom) {}

  /** What a job may do now. */
  public enum Verdict {
    RUN,
    OUTSIDE_WINDOW,
    /** The space that it needs may not be free until the node's demotions are done. */
    AFTER_DEMOTIONS,
    NO_FREE_SLOT
  }

  private Admission() {}

  /** Oldest first, demotions before the rest. Only a closed window stops a job that runs. */
  public static Verdict decide(
      OpenJob job, List<OpenJob> othersOnNode, int maxJobs, Schedule schedule, Instant now) {
    if (!schedule.isOpen(now)) {
      return Verdict.OUTSIDE_WINDOW;
    }
    if (job.running()) {
      return Verdict.RUN;
    }
    if (!job.makesRoom() && othersOnNode.stream().anyMatch(OpenJob::makesRoom)) {
      return Verdict.AFTER_DEMOTIONS;
    }
    Comparator<OpenJob> turn =
        Comparator.comparing((OpenJob j) -> !j.makesRoom())
            .thenComparing(OpenJob::created)
            .thenComparing(OpenJob::name);
    long ahead =
        othersOnNode.stream()
            .filter(other -> other.running() || turn.compare(other, job) < 0)
            .count();
    return ahead < maxJobs ? Verdict.RUN : Verdict.NO_FREE_SLOT;
  }
}
