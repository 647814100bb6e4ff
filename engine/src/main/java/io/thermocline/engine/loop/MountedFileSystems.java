package io.thermocline.engine.loop;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.thermocline.engine.linux.Descriptor;
import io.thermocline.engine.linux.SystemCalls;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The file systems on a block device, as far as this mount namespace shows them. */
final class MountedFileSystems {
  private static final Path TABLE = Path.of("/proc/self/mountinfo");
  private static final Pattern OCTAL_ESCAPE = Pattern.compile("\\\\([0-7]{3})");

  private MountedFileSystems() {}

  /** Syncs the file system on the device "MAJOR:MINOR", if it is mounted here. */
  static void sync(String deviceNumber) throws IOException {
    for (String line : new String(Files.readAllBytes(TABLE), UTF_8).lines().toList()) {
      String[] fields = line.split(" ", 6);
      if (fields[2].equals(deviceNumber)) {
        int mountPoint = SystemCalls.open(Path.of(unescape(fields[4])), Descriptor.O_RDONLY);
        try {
          SystemCalls.syncFileSystem(mountPoint);
        } finally {
          SystemCalls.close(mountPoint);
        }
      }
    }
  }

  private static String unescape(String field) {
    return OCTAL_ESCAPE
        .matcher(field)
        .replaceAll(
            code ->
                Matcher.quoteReplacement(Character.toString(Integer.parseInt(code.group(1), 8))));
  }
}
