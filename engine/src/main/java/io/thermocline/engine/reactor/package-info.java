/**
 * Runs requests as plain blocking code, without a kernel thread for each.
 *
 * <p>A <em>fiber</em> is a virtual thread that one {@link io.thermocline.engine.reactor.Reactor}
 * runs. Where it would wait for a disk or a descriptor it parks, and the reactor hands the requests
 * of all its fibers to the kernel together. Nothing above this package can tell a fiber from a
 * thread, so the engine has one code path, and it is the one that the simulation runs.
 */
@NullMarked
package io.thermocline.engine.reactor;

import org.jspecify.annotations.NullMarked;
