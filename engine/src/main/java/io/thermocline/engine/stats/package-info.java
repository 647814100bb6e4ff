/** Latency and queue figures, recorded on the data path without locks or allocation. */
@NullMarked
package io.thermocline.engine.stats;

import org.jspecify.annotations.NullMarked;
