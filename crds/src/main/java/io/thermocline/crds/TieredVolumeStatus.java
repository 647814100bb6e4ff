package io.thermocline.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;
import io.thermocline.crds.status.ResourceStatus;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

@JsonClassDescription(
    "Where the volume is. The operator sets the conditions Placed and Attached, and the node's agent sets Ready.")
public final class TieredVolumeStatus extends ResourceStatus {
  @JsonPropertyDescription(
      "The volume's ranges and the nodes that hold them. Empty until the volume is placed.")
  public List<Segment> segments = new ArrayList<>();

  @JsonPropertyDescription(
      "The node whose engine may write the volume. Unset while it is detached.")
  public @Nullable String head;

  @JsonPropertyDescription("A counter that rises each time the volume gets a head.")
  public long epoch;

  @JsonPropertyDescription(
      "The id of the volume on the disks. Once this is set, a volume that is missing there is an error, and is never made anew.")
  public @Nullable String volumeId;

  @JsonPropertyDescription("The space that the volume takes on each pool.")
  public List<PoolUse> pools = new ArrayList<>();

  @JsonPropertyDescription(
      "The file system that the volume was formatted with. A volume is formatted only once.")
  public @Nullable String filesystem;

  @JsonPropertyDescription("spec.sizeBytes, rounded for people.")
  public @Nullable String size;

  /** A volume's share of one pool. */
  public record PoolUse(
      @Required @JsonPropertyDescription("The StoragePool's name.") String name,
      @JsonPropertyDescription("The space taken there, in bytes.") long usedBytes)
      implements ResourcePart {}

  /** A range of a volume, and the nodes that hold it. */
  public record Segment(
      @JsonPropertyDescription("Where the range starts, in bytes.") long offsetBytes,
      @JsonPropertyDescription("The range's length, in bytes.") long lengthBytes,
      @Required @JsonPropertyDescription("The copies of this range.") List<Replica> replicas)
      implements ResourcePart {}

  /** One node's copy of a segment. */
  public record Replica(
      @Required @JsonPropertyDescription("The node that holds this copy.") String node,
      @JsonPropertyDescription("Whether this copy has every acknowledged write.") boolean inSync)
      implements ResourcePart {}
}
