/** Joins an engine to placement's tiering: hands it the heat, and carries out its moves. */
@NullMarked
package io.thermocline.engine.tiering;

import org.jspecify.annotations.NullMarked;
