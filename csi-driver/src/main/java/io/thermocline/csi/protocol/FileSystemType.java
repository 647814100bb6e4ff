package io.thermocline.csi.protocol;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** The file systems that the driver makes and mounts. */
public enum FileSystemType {
  /** Below about this size, mkfs.ext4 silently leaves the journal out. */
  EXT4(16L << 20),
  /** mkfs.xfs refuses anything smaller. */
  XFS(300L << 20);

  public static final FileSystemType DEFAULT = EXT4;

  private final long minimumBytes;

  FileSystemType(long minimumBytes) {
    this.minimumBytes = minimumBytes;
  }

  public static Optional<FileSystemType> named(String name) {
    return Arrays.stream(values()).filter(type -> type.name().equalsIgnoreCase(name)).findAny();
  }

  public long minimumBytes() {
    return minimumBytes;
  }

  /** The name that Linux and Kubernetes use. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
