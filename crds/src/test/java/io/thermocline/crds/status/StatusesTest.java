package io.thermocline.crds.status;

import static org.assertj.core.api.Assertions.assertThat;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.server.mock.EnableKubernetesMockClient;
import io.thermocline.crds.Definitions;
import io.thermocline.crds.TieredVolume;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

@EnableKubernetesMockClient(crud = true, https = false)
class StatusesTest {
  KubernetesClient client;
  private TieredVolume volume;

  @BeforeEach
  void createVolume() {
    Definitions.all().forEach(definition -> client.resource(definition).create());
    volume = new TieredVolume();
    volume.getMetadata().setName("v");
    volume = client.resource(volume).create();
  }

  @Test
  void setsAndClearsFields() {
    Statuses.update(client, volume, v -> v.getStatus().head = "a");
    assertThat(stored().getStatus().head).isEqualTo("a");
    assertThat(stored().getStatus().observedGeneration).isEqualTo(1);

    Statuses.update(client, volume, v -> v.getStatus().head = null);
    assertThat(stored().getStatus().head).isNull();
  }

  @Test
  void doesNotWriteAnUnchangedStatus() {
    Consumer<TieredVolume> ready =
        v -> Conditions.set(v, Conditions.READY, true, "Created", "fine");
    Statuses.update(client, volume, ready);
    String version = stored().getMetadata().getResourceVersion();

    Statuses.update(client, volume, ready);

    assertThat(stored().getMetadata().getResourceVersion()).isEqualTo(version);
  }

  @Test
  void keepsAConditionThatAnotherWriterSetInBetween() {
    AtomicInteger attempts = new AtomicInteger();
    Statuses.update(
        client,
        volume,
        v -> {
          if (attempts.incrementAndGet() == 1) {
            Statuses.update(
                client, volume, other -> Conditions.set(other, "Theirs", true, "R", ""));
          }
          Conditions.set(v, "Ours", true, "R", "");
        });

    assertThat(stored().getStatus().conditions)
        .extracting(Condition::type)
        .containsExactly("Theirs", "Ours");
  }

  @Test
  void leavesASuccessorOfTheSameNameAlone() {
    client.resource(volume).delete();
    assertThat(Statuses.update(client, volume, v -> v.getStatus().head = "a")).isEmpty();

    TieredVolume successor = new TieredVolume();
    successor.getMetadata().setName("v");
    client.resource(successor).create();

    assertThat(Statuses.update(client, volume, v -> v.getStatus().head = "a")).isEmpty();
    assertThat(stored().getStatus().head).isNull();
  }

  @Test
  void theTransitionTimeMovesOnlyWithTheStatus() {
    String longAgo = "2020-01-01T00:00:00Z";
    volume.getStatus().conditions.add(new Condition("Ready", "False", "A", "", 1, longAgo));

    assertThat(Conditions.set(volume, "Ready", false, "A", "other words")).isFalse();
    assertThat(Conditions.set(volume, "Ready", false, "B", "")).isTrue();
    assertThat(Conditions.find(volume, "Ready").orElseThrow().lastTransitionTime())
        .isEqualTo(longAgo);
    assertThat(Conditions.set(volume, "Ready", true, "B", "")).isTrue();
    assertThat(Conditions.find(volume, "Ready").orElseThrow().lastTransitionTime())
        .isNotEqualTo(longAgo);
  }

  private TieredVolume stored() {
    return client.resource(volume).get();
  }
}
