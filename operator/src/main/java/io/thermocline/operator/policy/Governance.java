package io.thermocline.operator.policy;

import io.thermocline.crds.TieringPolicy;
import io.thermocline.crds.TieringPolicyStatus;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Settles which policy governs a node: the highest priority, then the oldest, then the first name.
 *
 * <p>An invalid policy must change nothing. So it wins no node; but it keeps those that it governed
 * before it was broken, where nothing then starts. Letting another policy have them would undo its
 * pins.
 */
public final class Governance {
  /**
   * A TieringPolicy, and what it means.
   *
   * @param policy null if it is invalid
   */
  public record Governor(TieringPolicy resource, @Nullable Policy policy) {
    public String name() {
      return resource.getMetadata().getName();
    }

    private boolean wants(String node, Map<String, String> labels) {
      boolean selects = resource.getSpec().nodeSelector.matches(labels);
      if (policy != null) {
        return selects;
      }
      TieringPolicyStatus status = resource.getStatus();
      boolean listIsCut = status.governedNodes > status.nodes.size();
      return status.nodes.stream().anyMatch(report -> report.name().equals(node))
          || (listIsCut && selects);
    }
  }

  private static final Comparator<TieringPolicy> PRECEDENCE =
      Comparator.comparingLong((TieringPolicy p) -> -(long) p.getSpec().priority)
          .thenComparing(p -> Instant.parse(p.getMetadata().getCreationTimestamp()))
          .thenComparing(p -> p.getMetadata().getName());

  private final List<Governor> ranked;

  public Governance(List<TieringPolicy> policies) {
    ranked =
        policies.stream()
            .filter(p -> !p.isMarkedForDeletion())
            .sorted(PRECEDENCE)
            .map(Governance::read)
            .toList();
  }

  public Optional<Governor> of(String node, Map<String, String> nodeLabels) {
    return ranked.stream().filter(governor -> governor.wants(node, nodeLabels)).findFirst();
  }

  private static Governor read(TieringPolicy resource) {
    try {
      return new Governor(resource, PolicyReader.read(resource.getSpec()));
    } catch (InvalidPolicyException e) {
      return new Governor(resource, null);
    }
  }
}
