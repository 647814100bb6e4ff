package io.thermocline.engine.block;

import java.io.IOException;

/** A write or a move needed new space and found none. Front ends report it as ENOSPC. */
public final class NoSpaceException extends IOException {
  private static final long serialVersionUID = 1;

  public NoSpaceException(String message) {
    super(message);
  }
}
