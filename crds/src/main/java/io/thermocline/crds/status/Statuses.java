package io.thermocline.crds.status;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.fabric8.kubernetes.client.CustomResource;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import io.fabric8.kubernetes.client.utils.KubernetesSerialization;
import java.net.HttpURLConnection;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Updates a status that other writers share, without undoing their work. */
public final class Statuses {
  private static final int MAX_ATTEMPTS = 10;

  private Statuses() {}

  /**
   * Reads the resource afresh, lets {@code change} edit its status, and patches the fields that
   * differ, provided that nobody wrote in between. If somebody did, it starts again, so {@code
   * change} may run more than once and should check its preconditions on the copy that it is given.
   * An unchanged status is not written. {@code observedGeneration} is set to the generation of
   * {@code resource}, the one that the caller acted on, and never goes back.
   *
   * @return the resource as stored, or empty if it is gone or another has taken its name
   */
  public static <T extends CustomResource<?, ? extends ResourceStatus>> Optional<T> update(
      KubernetesClient client, T resource, Consumer<T> change) {
    for (int attempt = 1; ; attempt++) {
      T current = client.resource(resource).get();
      String uid = resource.getMetadata().getUid();
      if (current == null || (uid != null && !uid.equals(current.getMetadata().getUid()))) {
        return Optional.empty();
      }
      try {
        return Optional.of(patch(client, current, resource.getMetadata().getGeneration(), change));
      } catch (KubernetesClientException e) {
        if (e.getCode() == HttpURLConnection.HTTP_NOT_FOUND
            && client.resource(resource).get() == null) {
          return Optional.empty();
        }
        if (e.getCode() != HttpURLConnection.HTTP_CONFLICT || attempt == MAX_ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  /** A time as Kubernetes writes it: RFC 3339, in whole seconds. */
  public static String timestamp(Instant time) {
    return time.truncatedTo(ChronoUnit.SECONDS).toString();
  }

  private static <T extends CustomResource<?, ? extends ResourceStatus>> T patch(
      KubernetesClient client, T current, @Nullable Long generation, Consumer<T> change) {
    KubernetesSerialization json = client.getKubernetesSerialization();
    ObjectNode before = json.convertValue(current.getStatus(), ObjectNode.class);
    boolean written = current.getStatus().observedGeneration != null;
    change.accept(current);
    ResourceStatus status = current.getStatus();
    status.observedGeneration =
        Math.max(
            Objects.requireNonNullElse(status.observedGeneration, 0L),
            Objects.requireNonNullElse(generation, 0L));
    ObjectNode after = json.convertValue(status, ObjectNode.class);
    if (after.equals(before)) {
      return current;
    }

    ArrayNode patch = JsonNodeFactory.instance.arrayNode();
    operation(patch, "replace", "/metadata/resourceVersion")
        .put("value", current.getMetadata().getResourceVersion());
    if (written) {
      addDifferences(patch, before, after);
    } else {
      // The stored resource may have no status yet, and a JSON patch makes no parents.
      operation(patch, "add", "/status").set("value", after);
    }
    return client
        .resource(current)
        .subresource("status")
        .patch(PatchContext.of(PatchType.JSON), patch.toString());
  }

  private static void addDifferences(ArrayNode patch, ObjectNode before, ObjectNode after) {
    for (Map.Entry<String, JsonNode> field : after.properties()) {
      if (!field.getValue().equals(before.get(field.getKey()))) {
        operation(patch, "add", "/status/" + field.getKey()).set("value", field.getValue());
      }
    }
    for (Map.Entry<String, JsonNode> field : before.properties()) {
      if (!after.has(field.getKey())) {
        operation(patch, "remove", "/status/" + field.getKey());
      }
    }
  }

  private static ObjectNode operation(ArrayNode patch, String op, String path) {
    return patch.addObject().put("op", op).put("path", path);
  }
}
