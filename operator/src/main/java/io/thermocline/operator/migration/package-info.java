/** A MigrationJob's life outside the agent: admission, latency before and after, and clean-up. */
@NullMarked
package io.thermocline.operator.migration;

import org.jspecify.annotations.NullMarked;
