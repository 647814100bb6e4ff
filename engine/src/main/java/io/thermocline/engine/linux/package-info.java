/** Calls into the C library, through {@code java.lang.foreign}. For 64-bit Linux on x86 and ARM. */
@NullMarked
package io.thermocline.engine.linux;

import org.jspecify.annotations.NullMarked;
