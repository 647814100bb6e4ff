/** The one small interface between volumes and the front ends that expose them. */
@NullMarked
package io.thermocline.engine.block;

import org.jspecify.annotations.NullMarked;
