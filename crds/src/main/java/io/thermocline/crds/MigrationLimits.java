package io.thermocline.crds;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.crd.generator.annotation.SchemaFrom;
import io.fabric8.generator.annotation.Default;
import io.fabric8.generator.annotation.Max;
import io.fabric8.generator.annotation.Min;
import io.fabric8.generator.annotation.Pattern;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import io.fabric8.kubernetes.api.model.Quantity;
import io.thermocline.crds.units.Quantities;
import java.util.ArrayList;
import java.util.List;

/** A TieringPolicy's {@code spec.migration}. */
public final class MigrationLimits implements ResourcePart {
  @Default("100Mi")
  @ValidationRule(
      value = Quantities.POSITIVE_RULE,
      message = "must be a size above zero, such as 100Mi; to make no jobs, set dryRun")
  @JsonPropertyDescription("How much one node may copy per second, over all of its jobs.")
  public Quantity maxBytesPerSecond = new Quantity("100Mi");

  @Default("2")
  @Min(1)
  @Max(16)
  @JsonPropertyDescription("How many jobs may run on one node at a time.")
  public int maxJobsPerNode = 2;

  @Size(max = 32)
  @JsonPropertyDescription(
      "The times at which jobs may run. Empty means always. A job pauses when its window closes.")
  public List<Window> windows = new ArrayList<>();

  @Default("UTC")
  @Size(min = 1, max = 64)
  @JsonPropertyDescription("The time zone of the windows, by its IANA name, such as Europe/Berlin.")
  public String timeZone = "UTC";

  /** A time of day, on some days of the week. */
  @ValidationRule(
      value = "self.start != self.end",
      message = "start and end must differ; for a whole day, write 00:00 to 24:00")
  public static final class Window implements ResourcePart {
    @Size(max = 7)
    @SchemaFrom(type = Day[].class)
    @JsonPropertyDescription("The days on which the window opens. Empty means every day.")
    public List<String> days = new ArrayList<>();

    @Required
    @Size(max = 5)
    @Pattern("^([01][0-9]|2[0-3]):[0-5][0-9]$")
    @JsonPropertyDescription("When the window opens, as \"HH:MM\".")
    public String start = "";

    @Required
    @Size(max = 5)
    @Pattern("^(([01][0-9]|2[0-3]):[0-5][0-9]|24:00)$")
    @JsonPropertyDescription(
        "When it closes, as \"HH:MM\". A time before start is on the next day.")
    public String end = "";
  }

  private enum Day {
    @JsonProperty("Mon")
    MONDAY,
    @JsonProperty("Tue")
    TUESDAY,
    @JsonProperty("Wed")
    WEDNESDAY,
    @JsonProperty("Thu")
    THURSDAY,
    @JsonProperty("Fri")
    FRIDAY,
    @JsonProperty("Sat")
    SATURDAY,
    @JsonProperty("Sun")
    SUNDAY
  }
}
