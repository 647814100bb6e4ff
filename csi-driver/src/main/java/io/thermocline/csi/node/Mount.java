package io.thermocline.csi.node;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One line of the kernel's mountinfo.
 *
 * @param device the device that holds the mounted file system
 * @param root the file or folder of that file system that shows at the mount point
 * @param options those of this mount alone
 * @param shared whether what is mounted below it can reach other mount namespaces
 * @param superOptions those of the file system, which all its mounts share
 */
record Mount(
    DeviceNumber device,
    String root,
    Path point,
    List<String> options,
    boolean shared,
    String type,
    List<String> superOptions) {
  private static final Pattern ESCAPE = Pattern.compile("\\\\([0-7]{3})");
  private static final Pattern LOOP_NODE = Pattern.compile(".*/loop\\d+(//deleted)?");

  static Mount parse(String line) {
    List<String> fields = List.of(line.split(" ", -1));
    int separator = fields.indexOf("-");
    return new Mount(
        DeviceNumber.parse(fields.get(2)),
        unescape(fields.get(3)),
        Path.of(unescape(fields.get(4))),
        List.of(fields.get(5).split(",")),
        fields.subList(6, separator).stream().anyMatch(tag -> tag.startsWith("shared:")),
        fields.get(separator + 1),
        List.of(fields.get(separator + 3).split(",")));
  }

  boolean readOnly() {
    return options.contains("ro");
  }

  /** The loop device whose node is bound here, if this is how a raw block volume is published. */
  Optional<DeviceNumber> boundDevice() throws IOException {
    return !device.isLoop() && LOOP_NODE.matcher(root).matches()
        ? DeviceNumber.of(point)
        : Optional.empty();
  }

  private static String unescape(String field) {
    return ESCAPE
        .matcher(field)
        .replaceAll(
            m -> Matcher.quoteReplacement(Character.toString(Integer.parseInt(m.group(1), 8))));
  }
}
