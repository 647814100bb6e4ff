package io.thermocline.engine.loop;

import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.linux.SystemCalls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** A container's /dev is a copy made at its start, and lacks the loop devices added since. */
final class DeviceNode {
  private static final int TYPE_MASK = 0170000;
  private static final int BLOCK_DEVICE = 060000;

  private DeviceNode() {}

  /** Makes the node if it is missing, and checks that it is the block device "MAJOR:MINOR". */
  static void ensure(Path node, String deviceNumber) throws IOException {
    long device = encode(deviceNumber);
    if (!Files.exists(node)) {
      try {
        SystemCalls.makeNode(node, BLOCK_DEVICE | 0600, device);
      } catch (ErrnoException e) {
        if (e.errno() != ErrnoException.EEXIST) {
          throw e;
        }
      }
    }
    if (((Integer) Files.getAttribute(node, "unix:mode") & TYPE_MASK) != BLOCK_DEVICE
        || (Long) Files.getAttribute(node, "unix:rdev") != device) {
      throw new IOException(node + " is not the block device " + deviceNumber + "; remove it");
    }
  }

  private static long encode(String deviceNumber) {
    int colon = deviceNumber.indexOf(':');
    long major = Long.parseLong(deviceNumber.substring(0, colon));
    long minor = Long.parseLong(deviceNumber.substring(colon + 1));
    return (minor & 0xff) | (major << 8) | ((minor & ~0xffL) << 12);
  }
}
