/** What both halves of the driver share: the socket, the handling of calls, and Identity. */
@NullMarked
package io.thermocline.csi.protocol;

import org.jspecify.annotations.NullMarked;
