/** The demo: Thermocline's real parts in one process, a load on them, and a running commentary. */
@NullMarked
package io.thermocline.cli.demo;

import org.jspecify.annotations.NullMarked;
