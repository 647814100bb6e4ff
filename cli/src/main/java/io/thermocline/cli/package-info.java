/**
 * The thermocline command. Each subcommand is a picocli class that parses flags and starts a role.
 */
@NullMarked
package io.thermocline.cli;

import org.jspecify.annotations.NullMarked;
