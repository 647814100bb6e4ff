package io.thermocline.engine.volume;

import java.io.IOException;

/** A volume exists, but a pool that holds part of it is not open. */
public final class VolumeUnavailableException extends IOException {
  private static final long serialVersionUID = 1;

  public VolumeUnavailableException(String message) {
    super(message);
  }
}
