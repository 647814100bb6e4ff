package io.thermocline.crds.status;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.api.model.EventBuilder;
import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.api.model.ObjectMetaBuilder;
import io.fabric8.kubernetes.api.model.ObjectReferenceBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.dsl.base.PatchContext;
import io.fabric8.kubernetes.client.dsl.base.PatchType;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes Kubernetes Events. A repeat raises the count of the first Event instead of making another,
 * and is written at most once in {@link #REPEAT_INTERVAL}. A failure is logged and never thrown.
 *
 * <p>Events about cluster-scoped resources go to the namespace "default", where {@code kubectl
 * describe} looks for them. Thread-safe.
 */
public final class EventRecorder {
  static final Duration REPEAT_INTERVAL = Duration.ofSeconds(30);

  private static final Logger LOG = LoggerFactory.getLogger(EventRecorder.class);
  private static final int MAX_REMEMBERED = 1024;
  private static final int MAX_MESSAGE_CHARS = 1024;
  private static final int MAX_NAME_PREFIX_CHARS = 200;

  private record Key(
      String kind, String name, @Nullable String uid, String type, String reason, String message) {}

  private record Series(String id, Instant first, Instant written, int count) {}

  private final KubernetesClient client;
  private final String component;
  private final InstantSource clock;
  private final LinkedHashMap<Key, Series> recent = new LinkedHashMap<>(16, 0.75f, true);

  /** {@code component} shows as the Events' source. */
  public EventRecorder(KubernetesClient client, String component) {
    this(client, component, InstantSource.system());
  }

  EventRecorder(KubernetesClient client, String component, InstantSource clock) {
    this.client = client;
    this.component = component;
    this.clock = clock;
  }

  public void normal(HasMetadata about, String reason, String message) {
    record(about, "Normal", reason, message);
  }

  public void warning(HasMetadata about, String reason, String message) {
    record(about, "Warning", reason, message);
  }

  private void record(HasMetadata about, String type, String reason, String message) {
    try {
      String text = message.substring(0, Math.min(message.length(), MAX_MESSAGE_CHARS));
      Key key =
          new Key(
              about.getKind(),
              about.getMetadata().getName(),
              about.getMetadata().getUid(),
              type,
              reason,
              text);
      count(key).ifPresent(series -> write(event(about, key, series)));
    } catch (RuntimeException e) {
      LOG.warn("Could not record the Event {} ({}): {}", reason, message, e.toString());
    }
  }

  /** Counts an occurrence, and returns its series if that is due to be written. */
  private synchronized Optional<Series> count(Key key) {
    Instant now = clock.instant();
    Series old = recent.get(key);
    boolean due = old == null || !now.isBefore(old.written().plus(REPEAT_INTERVAL));
    Series series =
        old == null
            ? new Series(UUID.randomUUID().toString(), now, now, 1)
            : new Series(old.id(), old.first(), due ? now : old.written(), old.count() + 1);
    recent.put(key, series);
    if (recent.size() > MAX_REMEMBERED) {
      recent.pollFirstEntry();
    }
    return due ? Optional.of(series) : Optional.empty();
  }

  private void write(Event event) {
    if (event.getCount() > 1) {
      ArrayNode patch = JsonNodeFactory.instance.arrayNode();
      patch.addObject().put("op", "add").put("path", "/count").put("value", event.getCount());
      patch
          .addObject()
          .put("op", "add")
          .put("path", "/lastTimestamp")
          .put("value", event.getLastTimestamp());
      try {
        client.resource(event).patch(PatchContext.of(PatchType.JSON), patch.toString());
        return;
      } catch (KubernetesClientException e) {
        // The API server drops old Events; such a series starts again below, with its count.
        if (e.getCode() != HttpURLConnection.HTTP_NOT_FOUND) {
          throw e;
        }
      }
    }
    client.resource(event).create();
  }

  private Event event(HasMetadata about, Key key, Series series) {
    String prefix = key.name().substring(0, Math.min(key.name().length(), MAX_NAME_PREFIX_CHARS));
    String namespace = about.getMetadata().getNamespace();
    return new EventBuilder()
        .withMetadata(
            new ObjectMetaBuilder()
                .withName(prefix.replaceAll("[.-]+$", "") + "." + series.id())
                .withNamespace(Objects.requireNonNullElse(namespace, "default"))
                .build())
        .withInvolvedObject(
            new ObjectReferenceBuilder()
                .withApiVersion(about.getApiVersion())
                .withKind(key.kind())
                .withNamespace(namespace)
                .withName(key.name())
                .withUid(key.uid())
                .build())
        .withType(key.type())
        .withReason(key.reason())
        .withMessage(key.message())
        .withCount(series.count())
        .withFirstTimestamp(Statuses.timestamp(series.first()))
        .withLastTimestamp(Statuses.timestamp(series.written()))
        .withNewSource(component, null)
        .withReportingComponent(component)
        .build();
  }
}
