package io.thermocline.crds;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.crd.generator.annotation.SchemaFrom;
import io.fabric8.generator.annotation.Required;
import io.fabric8.generator.annotation.Size;
import io.fabric8.generator.annotation.ValidationRule;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A Kubernetes label selector. Unlike the client's own class, it describes its fields. */
public final class Selector implements ResourcePart {
  @JsonPropertyDescription("Labels that must all be there, with these values.")
  public Map<String, String> matchLabels = new TreeMap<>();

  @Size(max = 32)
  @JsonPropertyDescription("Requirements that must all hold.")
  public List<Requirement> matchExpressions = new ArrayList<>();

  /** An empty selector matches everything. A requirement that makes no sense matches nothing. */
  public boolean matches(Map<String, String> labels) {
    return labels.entrySet().containsAll(matchLabels.entrySet())
        && matchExpressions.stream().allMatch(r -> r.matches(labels));
  }

  /** One test of one label. */
  @ValidationRule(
      value = "(self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values) > 0)",
      message = "In and NotIn need values; Exists and DoesNotExist take none")
  public static final class Requirement implements ResourcePart {
    @Required
    @JsonPropertyDescription("The label's name.")
    public String key = "";

    @Required
    @SchemaFrom(type = Operator.class)
    @JsonPropertyDescription("How the label is tested.")
    public String operator = "";

    @JsonPropertyDescription("The values for In and NotIn.")
    public List<String> values = new ArrayList<>();

    boolean matches(Map<String, String> labels) {
      boolean listed = labels.containsKey(key) && values.contains(labels.get(key));
      return switch (operator) {
        case "In" -> listed;
        case "NotIn" -> !listed;
        case "Exists" -> labels.containsKey(key);
        case "DoesNotExist" -> !labels.containsKey(key);
        default -> false;
      };
    }
  }

  private enum Operator {
    @JsonProperty("In")
    IN,
    @JsonProperty("NotIn")
    NOT_IN,
    @JsonProperty("Exists")
    EXISTS,
    @JsonProperty("DoesNotExist")
    DOES_NOT_EXIST
  }
}
