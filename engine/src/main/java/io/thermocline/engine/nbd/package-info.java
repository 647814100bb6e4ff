/** The NBD front end: volumes on a Unix socket, for tools and rescue. It needs no privileges. */
@NullMarked
package io.thermocline.engine.nbd;

import org.jspecify.annotations.NullMarked;
