package io.thermocline.agent;

import io.fabric8.kubernetes.client.Config;
import io.fabric8.kubernetes.client.ConfigBuilder;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientBuilder;
import io.fabric8.kubernetes.client.server.mock.KubernetesMockServer;
import io.fabric8.mockwebserver.Context;
import io.fabric8.mockwebserver.MockWebServer;
import io.fabric8.mockwebserver.http.Dispatcher;
import io.fabric8.mockwebserver.http.MockResponse;
import io.fabric8.mockwebserver.http.RecordedRequest;
import io.fabric8.mockwebserver.http.Response;
import io.fabric8.mockwebserver.http.WebSocket;
import io.fabric8.mockwebserver.http.WebSocketListener;
import io.thermocline.crds.StoragePool;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A watch ends badly, and the kind is then gone for a while, as when it is installed anew. */
class WatchedTest {
  private final CompletableFuture<WebSocket> watch = new CompletableFuture<>();
  private final AtomicInteger lists = new AtomicInteger();

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{\"type\":\"ERROR\",\"object\":{\"kind\":\"Status\",\"apiVersion\":\"v1\",\"code\":410}}",
        "not JSON"
      })
  void theResourcesAreListedAgain(String lastMessage) throws Exception {
    KubernetesMockServer server =
        new KubernetesMockServer(
            new Context(), new MockWebServer(), new HashMap<>(), new Answers(), false);
    server.init(InetAddress.getLoopbackAddress(), 0);
    Config config =
        new ConfigBuilder(Config.empty())
            .withMasterUrl("http://127.0.0.1:" + server.getPort())
            .withWatchReconnectInterval(10)
            .build();
    try (KubernetesClient client = new KubernetesClientBuilder().withConfig(config).build();
        Watched<StoragePool> pools =
            new Watched<>(StoragePool.class, client.resources(StoragePool.class), _ -> true)) {
      pools.start();
      AgentFixture.await().until(() -> watch.isDone() && pools.get("old").isPresent());

      watch.get().send(lastMessage);

      AgentFixture.await().until(() -> pools.get("new").isPresent() && pools.get("old").isEmpty());
    } finally {
      server.destroy();
    }
  }

  private final class Answers extends Dispatcher {
    @Override
    public MockResponse dispatch(RecordedRequest request) {
      if (request.getPath().contains("watch=true")) {
        return new MockResponse()
            .withWebSocketUpgrade(
                new WebSocketListener() {
                  @Override
                  public void onOpen(WebSocket socket, Response response) {
                    watch.complete(socket);
                  }
                });
      }
      return switch (lists.incrementAndGet()) {
        case 1 -> listOf("old");
        case 2, 3 -> new MockResponse().setResponseCode(404);
        default -> listOf("new");
      };
    }

    private MockResponse listOf(String name) {
      return new MockResponse()
          .setResponseCode(200)
          .setBody(
              """
              {"metadata": {"resourceVersion": "%d"}, "items": [{
                "apiVersion": "thermocline.io/v1alpha1", "kind": "StoragePool",
                "metadata": {"name": "%s", "resourceVersion": "1"}}]}"""
                  .formatted(lists.get(), name));
    }
  }
}
