/** The operator command. */
@NullMarked
package io.thermocline.cli.operator;

import org.jspecify.annotations.NullMarked;
