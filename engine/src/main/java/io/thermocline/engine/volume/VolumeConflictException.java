package io.thermocline.engine.volume;

import java.io.IOException;

/** A volume of that name exists, and is not what was asked for. */
public final class VolumeConflictException extends IOException {
  private static final long serialVersionUID = 1;

  public VolumeConflictException(String message) {
    super(message);
  }
}
