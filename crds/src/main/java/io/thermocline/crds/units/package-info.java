/** Durations and sizes, as resources spell them. */
@NullMarked
package io.thermocline.crds.units;

import org.jspecify.annotations.NullMarked;
