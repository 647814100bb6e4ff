package io.thermocline.cli.trace;

import org.jspecify.annotations.Nullable;

/**
 * One way of writing requests as lines. An instance reads one file, and may remember its header.
 */
interface TraceFormat {
  /** The format and what its lines look like, for a user whose file is something else. */
  String description();

  /**
   * Whether this line, near the top of a file, is meant as a header or a request of this format. A
   * damaged request is still recognised, so that it is reported and not skipped as a title.
   */
  boolean recognises(String line);

  /**
   * Reads the recognised line or a later one.
   *
   * @return null if the line holds no request, as a header does
   * @throws IllegalArgumentException with the cause, if the line is damaged
   */
  @Nullable TraceRequest parse(String line);
}
