package io.thermocline.engine.attach;

import java.io.IOException;
import java.util.UUID;

/**
 * What a successor has to know of a device, as the keeper stores it: these three, with spaces
 * between them. A later release may add words.
 *
 * @param loopNumber that of the writable loop device
 */
record Note(String name, UUID volumeId, int loopNumber) {
  static Note parse(String text) throws IOException {
    String[] words = text.split(" ", -1);
    try {
      return new Note(words[0], UUID.fromString(words[1]), Integer.parseInt(words[2]));
    } catch (IllegalArgumentException | IndexOutOfBoundsException e) {
      throw new IOException(
          ("the keeper holds a device that this release cannot make out (%s). Go back to the"
                  + " release that made it, or restart the keeper, which fails its devices")
              .formatted(text),
          e);
    }
  }

  String text() {
    return name + " " + volumeId + " " + loopNumber;
  }
}
