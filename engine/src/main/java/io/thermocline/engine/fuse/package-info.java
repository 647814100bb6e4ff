/** Shows a block device as the one file of a FUSE mount, by speaking to /dev/fuse directly. */
@NullMarked
package io.thermocline.engine.fuse;

import org.jspecify.annotations.NullMarked;
