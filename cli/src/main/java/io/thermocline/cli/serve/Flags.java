package io.thermocline.cli.serve;

import io.thermocline.crds.units.Durations;
import io.thermocline.crds.units.Quantities;
import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.disk.Simulation;
import io.thermocline.engine.volume.Volumes;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The values of serve's flags. A bad one is an {@link IllegalArgumentException} for the user. */
final class Flags {
  private static final Pattern NAME = Pattern.compile("[A-Za-z0-9][A-Za-z0-9_.-]{0,252}");
  private static final Pattern SIZE =
      Pattern.compile("(\\d{1,19}(?:\\.\\d{1,9})?)(?:([KMGTP])(?:I|IB)?)?");

  /** Paths under /dev/disk/by-path have colons too, but go on with something unlike a size. */
  private static final Pattern SIZED_PATH = Pattern.compile("(.+):(-?[\\d.]+[A-Za-z]*)");

  private Flags() {}

  /** {@code NAME=PATH[:SIZE]}. The size is zero if there is none. */
  record PoolFlag(String name, Path path, long sizeBytes) {
    static PoolFlag parse(String text) {
      String[] parts = split(text, "=", "--pool takes NAME=PATH[:SIZE], as in fast=/dev/nvme1n1");
      Matcher sized = SIZED_PATH.matcher(parts[1]);
      return sized.matches() && !parts[1].startsWith("/dev/disk/")
          ? new PoolFlag(parts[0], Path.of(sized.group(1)), bytes(sized.group(2)))
          : new PoolFlag(parts[0], Path.of(parts[1]), 0);
    }
  }

  /** {@code NAME:SIZE}. */
  record VolumeFlag(String name, long sizeBytes) {
    static VolumeFlag parse(String text) {
      String[] parts = split(text, ":", "--volume takes NAME:SIZE, as in data:10Gi");
      long sizeBytes = bytes(parts[1]);
      if (sizeBytes % BlockDevice.SECTOR_BYTES != 0) {
        throw new IllegalArgumentException(
            "the size of volume " + parts[0] + " must be a multiple of 512 bytes");
      }
      if (sizeBytes > Volumes.MAX_SIZE_BYTES) {
        throw new IllegalArgumentException(
            "volume %s is too large; the limit is %s"
                .formatted(parts[0], Quantities.format(Volumes.MAX_SIZE_BYTES)));
      }
      return new VolumeFlag(parts[0], sizeBytes);
    }
  }

  /** {@code POOL=LATENCY[:DEPTH]}. */
  record SimulateFlag(String pool, Simulation simulation) {
    static SimulateFlag parse(String text) {
      String form = "--simulate takes POOL=LATENCY[:DEPTH], as in slow=8ms:1";
      String[] parts = split(text, "=", form);
      String[] speed = parts[1].split(":", 2);
      if (speed.length == 2 && !speed[1].matches("\\d{1,6}")) {
        throw new IllegalArgumentException(form + ", not '" + text + "'");
      }
      Duration latency = Durations.parse(speed[0]);
      int depth = speed.length == 2 ? Integer.parseInt(speed[1]) : 1;
      return new SimulateFlag(parts[0], new Simulation(latency, depth));
    }
  }

  /** Reads 512, 64M, 64Mi or 1.5GiB. Every suffix is a power of 1024, as for dd and fio. */
  static long bytes(String text) {
    Matcher size = SIZE.matcher(text.toUpperCase(Locale.ROOT));
    if (size.matches()) {
      int power = size.group(2) == null ? 0 : "KMGTP".indexOf(size.group(2)) + 1;
      BigDecimal bytes = new BigDecimal(size.group(1)).multiply(new BigDecimal(1L << (10 * power)));
      if (bytes.compareTo(BigDecimal.ONE) >= 0 && bytes.toBigInteger().bitLength() < Long.SIZE) {
        return bytes.longValue();
      }
    }
    throw new IllegalArgumentException(
        "'" + text + "' is not a size; write a number above zero and Ki, Mi, Gi or Ti, as in 10Gi");
  }

  /** Splits into a valid name and the rest. */
  private static String[] split(String text, String separator, String form) {
    String[] parts = text.split(separator, 2);
    if (parts.length != 2 || parts[1].isEmpty()) {
      throw new IllegalArgumentException(form + ", not '" + text + "'");
    }
    if (!NAME.matcher(parts[0]).matches()) {
      throw new IllegalArgumentException(
          "'%s' is not a name; use up to 253 letters, digits, '_', '.' and '-', starting with a letter or digit"
              .formatted(parts[0]));
    }
    return parts;
  }
}
