package io.thermocline.csi.protocol;

import io.thermocline.crds.units.Quantities;
import io.thermocline.csi.v1.VolumeCapability;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** A way of using a volume that the driver supports: a checked CSI volume capability. */
public sealed interface Access {
  boolean readOnly();

  /** The smallest volume that can be used in this way. */
  long minimumBytes();

  /** As a raw block device. */
  record Block(boolean readOnly) implements Access {
    @Override
    public long minimumBytes() {
      return 1;
    }
  }

  /** As a file system. With no type, it is whichever the volume has, or the default. */
  record Mounted(Optional<FileSystemType> type, List<String> options, boolean readOnly)
      implements Access {
    /**
     * With these, mount(8) would mount something else than the volume's file system, or nothing.
     */
    private static final Pattern REDIRECTING =
        Pattern.compile(
            "r?bind|move|remount|nofail|(loop|offset|sizelimit|helper)(=.*)?|[Xx]-mount\\..*");

    /** A comma inside quotes, as in an SELinux context, separates nothing. */
    private static final Pattern SEPARATOR = Pattern.compile(",(?=([^\"]*\"[^\"]*\")*[^\"]*$)");

    @Override
    public long minimumBytes() {
      return type.orElse(FileSystemType.DEFAULT).minimumBytes();
    }

    /** Refuses a volume that has another file system than the one asked for. */
    public void requireAccepts(String volumeId, FileSystemType existing) {
      if (type.isPresent() && type.get() != existing) {
        throw Refusal.precondition(
            "volume %s has %s, not %s, and is never formatted again; set fsType to %s"
                .formatted(volumeId, existing, type.get(), existing));
      }
    }

    /** Refuses a volume that is too small to be formatted. */
    public void requireFits(String volumeId, long sizeBytes) {
      if (sizeBytes < minimumBytes()) {
        throw Refusal.precondition(
            "volume %s has %s, and %s needs at least %s; use a larger volume"
                .formatted(
                    volumeId,
                    Quantities.format(sizeBytes),
                    type.orElse(FileSystemType.DEFAULT),
                    Quantities.format(minimumBytes())));
      }
    }

    private static Mounted of(VolumeCapability.MountVolume mount, boolean readerOnly) {
      List<String> options =
          mount.getMountFlagsList().stream()
              .flatMap(flags -> Arrays.stream(SEPARATOR.split(flags)))
              .map(String::strip)
              .filter(option -> !option.isEmpty())
              .toList();
      for (String option : options) {
        if (REDIRECTING.matcher(option).matches()) {
          throw Refusal.invalid(
              "the mount option \"%s\" would change what gets mounted; remove it from mountOptions"
                  .formatted(option));
        }
      }
      return new Mounted(typeOf(mount.getFsType()), options, readerOnly || options.contains("ro"));
    }

    private static Optional<FileSystemType> typeOf(String name) {
      Optional<FileSystemType> type = FileSystemType.named(name);
      if (type.isEmpty() && !name.isEmpty()) {
        throw Refusal.invalid(
            "the file system \"%s\" is not supported; set csi.storage.k8s.io/fstype to ext4 or xfs"
                .formatted(name));
      }
      return type;
    }
  }

  /** Checks a capability, and throws a {@link Refusal} for one that the driver does not support. */
  static Access of(VolumeCapability capability) {
    return switch (capability.getAccessTypeCase()) {
      case BLOCK -> new Block(readerOnly(capability));
      case MOUNT -> Mounted.of(capability.getMount(), readerOnly(capability));
      case ACCESSTYPE_NOT_SET ->
          throw Refusal.invalid("the request has no volume_capability that says block or mount");
    };
  }

  private static boolean readerOnly(VolumeCapability capability) {
    VolumeCapability.AccessMode.Mode mode = capability.getAccessMode().getMode();
    return switch (mode) {
      case SINGLE_NODE_READER_ONLY -> true;
      case SINGLE_NODE_WRITER, SINGLE_NODE_SINGLE_WRITER, SINGLE_NODE_MULTI_WRITER -> false;
      case MULTI_NODE_READER_ONLY, MULTI_NODE_SINGLE_WRITER, MULTI_NODE_MULTI_WRITER ->
          throw Refusal.invalid(
              "a volume is attached to one node at a time, so ReadWriteMany and ReadOnlyMany ("
                  + mode
                  + ") are not supported; use ReadWriteOnce, which pods on one node can share");
      case UNKNOWN, UNRECOGNIZED ->
          throw Refusal.invalid("the volume_capability has no known access_mode");
    };
  }
}
