package io.thermocline.csi.node;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** What the kernel knows a block device by, whichever path leads to it. */
record DeviceNumber(long major, long minor) {
  private static final int LOOP_MAJOR = 7;
  private static final int FILE_TYPE_MASK = 0xf000;
  private static final int FILE_TYPE_BLOCK = 0x6000;

  /** Reads "major:minor". */
  static DeviceNumber parse(String text) {
    String[] parts = text.split(":", 2);
    return new DeviceNumber(Long.parseLong(parts[0]), Long.parseLong(parts[1]));
  }

  /** Empty if the file is no block device. */
  static Optional<DeviceNumber> of(Path file) throws IOException {
    Map<String, Object> stat = Files.readAttributes(file, "unix:mode,rdev");
    if (stat.get("mode") instanceof Integer mode
        && (mode & FILE_TYPE_MASK) == FILE_TYPE_BLOCK
        && stat.get("rdev") instanceof Long packed) {
      // The low byte of the minor, 12 bits of major, then the rest of the minor.
      return Optional.of(
          new DeviceNumber((packed >> 8) & 0xfff, (packed & 0xff) | ((packed >> 12) & 0xfff00)));
    }
    return Optional.empty();
  }

  boolean isLoop() {
    return major == LOOP_MAJOR;
  }
}
