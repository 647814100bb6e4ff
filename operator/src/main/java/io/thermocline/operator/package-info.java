/**
 * The operator as a whole: its settings, leader election, health probes and the wiring of its
 * reconcilers.
 */
@NullMarked
package io.thermocline.operator;

import org.jspecify.annotations.NullMarked;
