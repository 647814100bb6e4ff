package io.thermocline.csi.controller;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.fabric8.kubernetes.client.server.mock.KubernetesCrudDispatcher;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import io.thermocline.crds.Definitions;
import io.thermocline.crds.TieredVolume;
import io.thermocline.csi.controller.Volumes.Done;
import java.io.IOException;
import java.net.InetAddress;
import java.util.HashMap;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

final class RetriesTest {

  @AutoClose("destroy")
  private final KubernetesMockServer server =
      new KubernetesMockServer(
          new Context(),
          new MockWebServer(),
          new HashMap<>(),
          new KubernetesCrudDispatcher(),
          false);

  @AutoClose private final KubernetesClient client;

  RetriesTest() {
    server.init(InetAddress.getLoopbackAddress(), 0);
    client = server.createClient();
    Definitions.all().forEach(definition -> client.resource(definition).create());
  }

  @Test
  void aStepIsTakenAgainIfItsResourceGoesBetweenItsReadAndItsWrite() throws IOException {
    TieredVolume volume = new TieredVolume();
    volume.getMetadata().setName("v");
    client.resource(volume).create();

    String outcome =
        new Volumes(client)
            .repeat(
                "v",
                found -> {
                  if (found.isPresent()) {
                    client.resource(found.get()).delete();
                    client.resource(found.get()).update();
                  }
                  return new Done<>(found.isPresent() ? "written" : "gone");
                });

    assertThat(outcome).isEqualTo("gone");
  }

  @Test
  void aKindThatTheServerDoesNotKnowIsNotWaitedFor() {
    var unknown = new KubernetesClientException("no such kind", 404, null);

    assertThatThrownBy(
            () ->
                new Volumes(client)
                    .until(
                        "v",
                        () -> {
                          throw unknown;
                        }))
        .isSameAs(unknown);
  }
}
