/** {@code thermocline cluster}: checks the flags, and hands over to the scripts in e2e/cluster. */
@NullMarked
package io.thermocline.cli.cluster;

import org.jspecify.annotations.NullMarked;
