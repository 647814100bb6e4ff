/** Thin volumes made of extents on pools, and the moves of extents between them. */
@NullMarked
package io.thermocline.engine.volume;

import org.jspecify.annotations.NullMarked;
