package io.thermocline.operator.observe;

import io.thermocline.placement.jobs.NodeReading;
import org.jspecify.annotations.Nullable;

/**
 * A node's figures.
 *
 * @param prometheusFailure why Prometheus gave no answer, if it was asked and gave none
 */
public record Observation(NodeReading reading, @Nullable String prometheusFailure) {}
