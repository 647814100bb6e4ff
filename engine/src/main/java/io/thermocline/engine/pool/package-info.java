/** One disk as a self-describing pool of slots. docs/disk-format.md describes the bytes. */
@NullMarked
package io.thermocline.engine.pool;

import org.jspecify.annotations.NullMarked;
