/** Gives a TieredVolume its node and its head. */
@NullMarked
package io.thermocline.operator.volume;

import org.jspecify.annotations.NullMarked;
