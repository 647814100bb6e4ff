/**
 * CSI's Node service. It remembers nothing: what is attached and mounted is read from the kernel on
 * each call, and whether a volume is formatted from the disks.
 */
@NullMarked
package io.thermocline.csi.node;

import org.jspecify.annotations.NullMarked;
