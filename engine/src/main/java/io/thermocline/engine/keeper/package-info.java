/**
 * The process that holds the devices' descriptors while no engine runs, and the engine's link to
 * it. docs/keeper.md has the protocol.
 */
@NullMarked
package io.thermocline.engine.keeper;

import org.jspecify.annotations.NullMarked;
