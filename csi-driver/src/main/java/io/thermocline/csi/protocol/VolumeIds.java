package io.thermocline.csi.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** A volume's CSI id is the name of its TieredVolume, and its name in the engine. */
public final class VolumeIds {
  private static final String LABEL = "[a-z0-9]([-a-z0-9]*[a-z0-9])?";
  private static final Pattern RESOURCE_NAME =
      Pattern.compile("(?=.{1,253}$)" + LABEL + "(\\." + LABEL + ")*");
  private static final int MAX_PLAIN_CHARS = 63;
  private static final int HASH_BYTES = 20;
  private static final Pattern HASHED = Pattern.compile("csi-[0-9a-f]{" + 2 * HASH_BYTES + "}");

  private VolumeIds() {}

  /**
   * The id for a name, which CSI lets be any text. A name that would pass for a hashed one is
   * hashed too, so two names never share an id.
   */
  public static String forName(String name) {
    if (name.length() <= MAX_PLAIN_CHARS
        && isResourceName(name)
        && !HASHED.matcher(name).matches()) {
      return name;
    }
    try {
      byte[] hash = MessageDigest.getInstance("SHA-256").digest(name.getBytes(UTF_8));
      return "csi-" + HexFormat.of().formatHex(hash, 0, HASH_BYTES);
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError("every Java runtime has SHA-256", e);
    }
  }

  /** Whether a resource can have this name. Other text must not get into a URL or a path. */
  public static boolean isResourceName(String text) {
    return RESOURCE_NAME.matcher(text).matches();
  }
}
