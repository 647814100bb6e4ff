/** The contract between the operator and the node agents: the gRPC service and the metric names. */
@NullMarked
package io.thermocline.agentapi;

import org.jspecify.annotations.NullMarked;
