package io.thermocline.agent;

import io.thermocline.crds.TieredVolume;
import io.thermocline.engine.volume.Volume;
import java.io.IOException;
import java.util.Optional;
import java.util.UUID;

/**
 * Ties a TieredVolume to one volume on the disks, since a name can be used twice. The volume is
 * stamped with its resource's uid, which covers a crash before anything is reported. The resource
 * then gets the volume's id, in an annotation as well as in status: a restore from backup changes
 * the uid and drops the status. Setting the annotation by hand adopts a volume.
 */
final class VolumeIdentity {
  static final String ID_ANNOTATION = "thermocline.io/volume-id";
  private static final String OWNER_PROPERTY = "owner";

  private VolumeIdentity() {}

  static boolean onceExisted(TieredVolume resource) {
    return recordedId(resource).isPresent();
  }

  static boolean matches(TieredVolume resource, Volume volume) {
    Optional<String> id = recordedId(resource);
    if (id.isPresent()) {
      return id.get().equals(volume.id().toString());
    }
    // A crash can leave a new volume unstamped, but not with data in it.
    return volume
        .property(OWNER_PROPERTY)
        .map(resource.getMetadata().getUid()::equals)
        .orElseGet(() -> volume.usedBytes() == 0);
  }

  /**
   * An adoption that was refused for its size is withdrawn by deleting it, which must lose nothing.
   */
  static boolean owns(TieredVolume resource, Volume volume) {
    return matches(resource, volume)
        && (resource.getStatus().volumeId != null
            || volume.sizeBytes() == resource.getSpec().sizeBytes);
  }

  static void stamp(TieredVolume resource, Volume volume) throws IOException {
    String uid = resource.getMetadata().getUid();
    if (volume.property(OWNER_PROPERTY).filter(uid::equals).isEmpty()) {
      volume.setProperty(OWNER_PROPERTY, uid);
    }
  }

  /** Empty if none is recorded, or if the annotation is mistyped. */
  static Optional<UUID> id(TieredVolume resource) {
    try {
      return recordedId(resource).map(UUID::fromString);
    } catch (IllegalArgumentException _) {
      return Optional.empty();
    }
  }

  private static Optional<String> recordedId(TieredVolume resource) {
    return Optional.ofNullable(resource.getStatus().volumeId)
        .or(() -> Optional.ofNullable(resource.getMetadata().getAnnotations().get(ID_ANNOTATION)));
  }
}
