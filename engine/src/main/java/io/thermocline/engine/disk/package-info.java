/** What a pool is stored on: a device or a file with direct I/O, or a stand-in for one. */
@NullMarked
package io.thermocline.engine.disk;

import org.jspecify.annotations.NullMarked;
