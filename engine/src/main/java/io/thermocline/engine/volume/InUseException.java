package io.thermocline.engine.volume;

import java.io.IOException;

/** A volume or a pool cannot go, because something still needs it. Nothing was changed. */
public final class InUseException extends IOException {
  private static final long serialVersionUID = 1;

  public InUseException(String message) {
    super(message);
  }
}
