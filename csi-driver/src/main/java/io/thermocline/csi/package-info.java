/** The two halves of the CSI driver, each a gRPC server on a Unix socket. */
@NullMarked
package io.thermocline.csi;

import org.jspecify.annotations.NullMarked;
