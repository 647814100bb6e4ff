/** The rounds of a TieringPolicy: observe each node, ask placement, write MigrationJobs. */
@NullMarked
package io.thermocline.operator.tiering;

import org.jspecify.annotations.NullMarked;
