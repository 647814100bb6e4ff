package io.thermocline.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;
import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import org.jspecify.annotations.Nullable;

@JsonClassDescription("What to move, where to, and why. Cannot be changed.")
@ValidationRule(
    value = "self == oldSelf",
    message = "a job cannot be changed: delete it and write another")
@ValidationRule(
    value = "self.from.node == self.to.node",
    message =
        "from.node and to.node must be the same: data moves only between the pools of one node")
@ValidationRule(
    value = "self.from.pool != self.to.pool",
    message = "from.pool and to.pool must differ")
public final class MigrationJobSpec implements ResourcePart {
  public static final int MAX_REASON_CHARS = 1024;

  @Required
  @Size(min = 1, max = 253)
  @JsonPropertyDescription("The name of the TieredVolume.")
  public String volume = "";

  @Required
  @JsonPropertyDescription("Where the data is.")
  public Location from = new Location("", "");

  @Required
  @JsonPropertyDescription("Where the data goes.")
  public Location to = new Location("", "");

  @Required
  @Min(1)
  @JsonPropertyDescription(
      "How much to move, in bytes. Data moves in extents of 4 MiB. The job also ends when there is nothing left to move.")
  public long bytes;

  @Default("Hottest")
  @JsonPropertyDescription("Which of the volume's extents on the source pool go first.")
  public Pick pick = Pick.HOTTEST;

  @Default("Manual")
  @JsonPropertyDescription(
      "The kind of reason: the data is Hot, is Displaced by hotter data, leaves a tier with LowSpace, is Pinned, misses its LatencyTarget, or the job is Manual.")
  public Cause cause = Cause.MANUAL;

  @Size(max = MAX_REASON_CHARS)
  @JsonPropertyDescription("Why the data moves, for people.")
  public @Nullable String reason;

  /** A pool, and its node. */
  public record Location(
      @Required @Size(min = 1, max = 253) @JsonPropertyDescription("The node's name.") String node,
      @Required
          @Size(min = 1, max = 253)
          @JsonPropertyDescription("The name of a StoragePool on that node.")
          String pool)
      implements ResourcePart {}

  /** Which extents go first. */
  public enum Pick {
    @JsonProperty("Hottest")
    HOTTEST,
    @JsonProperty("Coldest")
    COLDEST
  }

  /** Why a job exists. */
  public enum Cause {
    @JsonProperty("Hot")
    HOT,
    @JsonProperty("Displaced")
    DISPLACED,
    @JsonProperty("LowSpace")
    LOW_SPACE,
    @JsonProperty("Pinned")
    PINNED,
    @JsonProperty("LatencyTarget")
    LATENCY_TARGET,
    @JsonProperty("Manual")
    MANUAL
  }
}
