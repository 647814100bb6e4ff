/** The data path of one node. {@link io.thermocline.engine.Engine} is the way in. */
@NullMarked
package io.thermocline.engine;

import org.jspecify.annotations.NullMarked;
