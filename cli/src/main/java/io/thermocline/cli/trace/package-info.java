/** Reads recorded block I/O, in files as people save them, one request at a time. */
@NullMarked
package io.thermocline.cli.trace;

import org.jspecify.annotations.NullMarked;
