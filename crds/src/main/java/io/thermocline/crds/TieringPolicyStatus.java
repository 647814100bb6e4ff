package io.thermocline.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import io.thermocline.crds.status.ResourceStatus;
import java.util.ArrayList;
import java.util.List;

@JsonClassDescription(
    "What the last round found and did. The conditions are Ready, PrometheusAvailable, Overridden and LatencyTargetsMet.")
public final class TieringPolicyStatus extends ResourceStatus {
  @JsonPropertyDescription("How many nodes this policy governs.")
  public int governedNodes;

  @JsonPropertyDescription(
      "The governed nodes. Of more than 200, those with something to report come first.")
  public List<NodeReport> nodes = new ArrayList<>();

  /** The outcome of one node's round. */
  public record NodeReport(
      @Required @JsonPropertyDescription("The node's name.") String name,
      @Required @JsonPropertyDescription("What is being done there, or why nothing is.")
          String summary,
      @Required @JsonPropertyDescription("The node's tiers, fastest first.") List<TierReport> tiers,
      @Required @JsonPropertyDescription("With dryRun, the first few jobs that would be made.")
          List<String> wouldMove)
      implements ResourcePart {}

  /** Pools of about the same speed. */
  public record TierReport(
      @Required @JsonPropertyDescription("The names of the tier's pools.") List<String> pools,
      @JsonPropertyDescription(
              "Whether free space fell below the low watermark and has not yet reached the high one.")
          boolean draining)
      implements ResourcePart {}
}
