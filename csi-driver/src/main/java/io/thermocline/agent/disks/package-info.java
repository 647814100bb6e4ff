/** What the kernel says about a node's disks. Nothing here opens one, so none is woken. */
@NullMarked
package io.thermocline.agent.disks;

import org.jspecify.annotations.NullMarked;
