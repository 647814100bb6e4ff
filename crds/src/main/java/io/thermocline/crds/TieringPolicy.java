package io.thermocline.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import io.fabric8.crd.generator.annotation.AdditionalPrinterColumn;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.model.annotation.Categories;
import io.fabric8.kubernetes.model.annotation.Group;
import io.fabric8.kubernetes.model.annotation.Plural;
import io.fabric8.kubernetes.model.annotation.ShortNames;
import io.fabric8.kubernetes.model.annotation.Version;

@Group(Names.GROUP)
@Version(Names.VERSION)
@Plural("tieringpolicies")
@ShortNames("tpol")
@Categories(Names.CATEGORY)
@JsonClassDescription(
    "How data moves between the pools of some nodes. One policy governs a node, and ranks the data of all its volumes together.")
@AdditionalPrinterColumn(name = "Strategy", jsonPath = ".spec.strategy")
@AdditionalPrinterColumn(
    name = "Priority",
    jsonPath = ".spec.priority",
    type = AdditionalPrinterColumn.Type.INTEGER)
@AdditionalPrinterColumn(
    name = "Nodes",
    jsonPath = ".status.governedNodes",
    type = AdditionalPrinterColumn.Type.INTEGER)
@AdditionalPrinterColumn(
    name = "Dry-Run",
    jsonPath = ".spec.dryRun",
    type = AdditionalPrinterColumn.Type.BOOLEAN)
@AdditionalPrinterColumn(
    name = "Ready",
    jsonPath = ".status.conditions[?(@.type==\"Ready\")].status")
@AdditionalPrinterColumn(
    name = "Prometheus",
    jsonPath = ".status.conditions[?(@.type==\"PrometheusAvailable\")].reason")
@AdditionalPrinterColumn(
    name = "Message",
    jsonPath = ".status.conditions[?(@.type==\"Ready\")].message",
    priority = 1)
public final class TieringPolicy extends CustomResource<TieringPolicySpec, TieringPolicyStatus> {
  /** Condition: Prometheus has fresh figures for every governed node. */
  public static final String PROMETHEUS_AVAILABLE = "PrometheusAvailable";

  /** Condition: another policy governs some of the nodes that this one selects. */
  public static final String OVERRIDDEN = "Overridden";

  /** Condition, present if a rule has a latency target: no volume misses its target. */
  public static final String TARGETS_MET = "LatencyTargetsMet";

  private static final long serialVersionUID = 1;

  @Override
  protected TieringPolicySpec initSpec() {
    return new TieringPolicySpec();
  }

  @Override
  protected TieringPolicyStatus initStatus() {
    return new TieringPolicyStatus();
  }
}
