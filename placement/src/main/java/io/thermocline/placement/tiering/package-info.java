/** Which of a node's extents belong on which of its pools: rules and heat in, moves out. */
@NullMarked
package io.thermocline.placement.tiering;

import org.jspecify.annotations.NullMarked;
