/** Turns volumes into kernel block devices: a loop device on a one-file FUSE mount. */
@NullMarked
package io.thermocline.engine.attach;

import org.jspecify.annotations.NullMarked;
