package io.thermocline.cli.trace;

import java.io.IOException;
import java.nio.file.Path;

/** A trace cannot be read. The message names the file, the line if there is one, and the cause. */
public final class TraceException extends IOException {
  private static final long serialVersionUID = 1;

  TraceException(Path file, String cause) {
    super(file + ": " + cause);
  }

  TraceException(Path file, long line, String cause) {
    super(file + ", line " + line + ": " + cause);
  }
}
