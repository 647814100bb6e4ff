package io.thermocline.agent.disks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Pattern;

/** Recognises the block devices of Thermocline's own volumes, and what is built on them. */
public final class VolumeDevices {
  /** What the engine calls the file behind a loop device, in every mount namespace. */
  private static final Pattern VOLUME_FILE =
      Pattern.compile(".*/thermocline-\\p{XDigit}+-\\p{XDigit}+-\\p{XDigit}+( \\(deleted\\))?");

  private static final int MAX_LAYERS = 16;

  private VolumeDevices() {}

  /** Whether a device, or a file that is there or would be made, lies within a volume. */
  public static boolean contain(Path path) throws IOException {
    return contain(path, MAX_LAYERS);
  }

  private static boolean contain(Path path, int layers) throws IOException {
    Path existing = path.toAbsolutePath();
    while (!Files.exists(existing) && existing.getParent() != null) {
      existing = existing.getParent();
    }
    Map<String, Object> stat = Files.readAttributes(existing, "unix:rdev,dev,isOther");
    Object number = stat.get(Boolean.TRUE.equals(stat.get("isOther")) ? "rdev" : "dev");
    return number instanceof Long packed && restsOnVolume(inSysfs(packed), layers);
  }

  /** A dev_t is, in hexadecimal digits, mmmMMMmm: m for the minor and M for the major number. */
  private static Path inSysfs(long packed) {
    long major = (packed & 0xfff00) >> 8;
    long minor = ((packed & 0xfff00000L) >> 12) | (packed & 0xff);
    return Path.of("/sys/dev/block", major + ":" + minor);
  }

  private static boolean restsOnVolume(Path device, int layers) throws IOException {
    if (layers == 0) {
      return false;
    }
    if (Files.exists(device.resolve("partition"))) {
      return restsOnVolume(Sysfs.real(device.resolve("..")), layers - 1);
    }
    for (Path below : Sysfs.children(device.resolve("slaves"))) {
      if (restsOnVolume(below, layers - 1)) {
        return true;
      }
    }
    String backing = Sysfs.text(device.resolve("loop/backing_file"));
    return !backing.isEmpty()
        && (VOLUME_FILE.matcher(backing).matches() || contain(Path.of(backing), layers - 1));
  }
}
