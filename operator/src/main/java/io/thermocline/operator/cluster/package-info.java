/** The cluster's resources as the reconcilers see them, and the changes that wake them. */
@NullMarked
package io.thermocline.operator.cluster;

import org.jspecify.annotations.NullMarked;
