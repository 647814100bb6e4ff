package io.thermocline.engine.attach;

import java.io.IOException;

/** A device is mounted or open, so it stays attached and keeps working. */
public final class DeviceBusyException extends IOException {
  private static final long serialVersionUID = 1;

  DeviceBusyException(String message) {
    super(message);
  }
}
