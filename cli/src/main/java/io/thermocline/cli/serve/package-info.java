/** The serve command: one engine with no cluster. */
@NullMarked
package io.thermocline.cli.serve;

import org.jspecify.annotations.NullMarked;
