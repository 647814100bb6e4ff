/** A node's figures: from Prometheus, or from its agent when Prometheus is away. */
@NullMarked
package io.thermocline.operator.observe;

import org.jspecify.annotations.NullMarked;
