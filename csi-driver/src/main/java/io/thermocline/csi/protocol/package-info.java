/** What both halves of the driver share: the socket, the handling of calls, Identity and probes. */
@NullMarked
package io.thermocline.csi.protocol;

import org.jspecify.annotations.NullMarked;
