/** Reads TieringPolicies, finds their contradictions, and settles which one governs a node. */
@NullMarked
package io.thermocline.operator.policy;

import org.jspecify.annotations.NullMarked;
