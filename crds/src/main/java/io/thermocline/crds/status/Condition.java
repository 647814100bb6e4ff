package io.thermocline.crds.status;

import com.fasterxml.jackson.annotation.JsonIgnoreProperties;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import io.fabric8.generator.annotation.Required;

/** One aspect of a resource's state, in the form that {@code kubectl wait} understands. */
@JsonIgnoreProperties(ignoreUnknown = true)
public record Condition(
    @Required @JsonPropertyDescription("The aspect that this condition is about, such as Ready.")
        String type,
    @Required @JsonPropertyDescription("True, False or Unknown.") String status,
    @Required @JsonPropertyDescription("The cause, as one CamelCase word for programs.")
        String reason,
    @JsonPropertyDescription("The cause, and any cure, for people.") String message,
    @JsonPropertyDescription("The metadata.generation that this was found for.")
        long observedGeneration,
    @JsonPropertyDescription("When the status last changed, in RFC 3339 form.")
        String lastTransitionTime) {

  public boolean holds() {
    return "True".equals(status);
  }
}
