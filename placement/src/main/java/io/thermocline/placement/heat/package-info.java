/**
 * How busy each extent is. The data path records cheaply; strategies read the counts off the hot
 * path.
 */
@NullMarked
package io.thermocline.placement.heat;

import org.jspecify.annotations.NullMarked;
