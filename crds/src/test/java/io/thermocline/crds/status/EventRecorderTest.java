package io.thermocline.crds.status;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import io.fabric8.kubernetes.api.model.Event;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.server.mock.EnableKubernetesMockClient;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.thermocline.crds.StoragePool;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

@EnableKubernetesMockClient(crud = true, https = false)
class EventRecorderTest {
  KubernetesMockServer server;
  KubernetesClient client;
  private final StoragePool pool = new StoragePool();
  private Instant now = Instant.parse("2026-01-01T00:00:00Z");
  private EventRecorder recorder;

  @BeforeEach
  void createRecorder() {
    pool.getMetadata().setName("ssd");
    recorder = new EventRecorder(client, "test", () -> now);
  }

  @Test
  void countsRepeatsAndSeldomWritesThem() {
    recorder.warning(pool, "Missing", "no such device");
    recorder.warning(pool, "Missing", "no such device");
    assertThat(events()).extracting(Event::getCount).containsExactly(1);

    now = now.plus(EventRecorder.REPEAT_INTERVAL);
    recorder.warning(pool, "Missing", "no such device");
    recorder.normal(pool, "Opened", "found it");

    assertThat(events())
        .extracting(e -> e.getType() + " " + e.getReason() + " " + e.getCount())
        .containsExactlyInAnyOrder("Warning Missing 3", "Normal Opened 1");
    assertThat(events().getFirst().getInvolvedObject().getKind()).isEqualTo("StoragePool");
  }

  @Test
  void writesAnExpiredEventAgain() {
    recorder.warning(pool, "Missing", "no such device");
    client.resource(events().getFirst()).delete();
    now = now.plus(Duration.ofHours(2));

    recorder.warning(pool, "Missing", "no such device");

    assertThat(events()).extracting(Event::getCount).containsExactly(2);
  }

  @Test
  void aRefusalDoesNotReachTheCaller() {
    server
        .expect()
        .post()
        .withPath("/api/v1/namespaces/default/events")
        .andReturn(403, "")
        .always();

    assertThatCode(() -> recorder.normal(pool, "Opened", "found it")).doesNotThrowAnyException();
    assertThat(events()).isEmpty();
  }

  private List<Event> events() {
    return client.v1().events().inNamespace("default").list().getItems();
  }
}
