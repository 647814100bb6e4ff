package io.thermocline.operator.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What Prometheus itself cannot show: it takes no bearer token, though proxies before it do. */
class PrometheusClientTest {
  @TempDir private Path folder;
  private HttpServer proxy;
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private volatile int code = 200;
  private volatile String body =
      """
      {"status": "success", "data": {"resultType": "vector", "result": [{"metric": {"node": "a"}, "value": [1, "8e-03"]}]}}""";

  @BeforeEach
  void startProxy() throws IOException {
    proxy = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    proxy.createContext(
        "/",
        exchange -> {
          try (exchange) {
            requests.add(
                exchange.getRequestURI().getPath()
                    + " "
                    + exchange.getRequestHeaders().getFirst("Authorization"));
            exchange.getResponseHeaders().set("Location", "/elsewhere");
            exchange.sendResponseHeaders(code, 0);
            exchange.getResponseBody().write(body.getBytes(StandardCharsets.UTF_8));
          }
        });
    proxy.start();
  }

  @AfterEach
  void stopProxy() {
    proxy.stop(0);
  }

  @Test
  void sendsTheTokenThatIsInTheFileNow() throws IOException {
    try (PrometheusClient client = client("first\n")) {
      assertThat(client.query("up"))
          .containsExactly(new PrometheusClient.Sample(Map.of("node", "a"), 0.008));
      Files.writeString(folder.resolve("token"), "second");
      client.query("up");
    }

    assertThat(requests)
        .containsExactly("/prefix/api/v1/query Bearer first", "/prefix/api/v1/query Bearer second");
  }

  @Test
  void refusesAMalformedTokenWithoutShowingIt() {
    assertThatThrownBy(() -> client("hush\nhush"))
        .hasMessageContaining("must hold one token")
        .hasMessageNotContaining("hush");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      302 | moved                                       | answered 302
      200 | <html>Sign in</html>                        | check the URL
      422 | {"status": "error", "error": "too complex"} | answered 422: too complex
      """)
  void anAnswerThatIsNoResultIsAFailure(int answerCode, String answer, String message)
      throws IOException {
    code = answerCode;
    body = answer;

    try (PrometheusClient client = client("token")) {
      assertThatThrownBy(() -> client.query("up"))
          .isInstanceOf(IOException.class)
          .hasMessageContaining(message);
    }
    assertThat(requests).hasSize(1);
  }

  private PrometheusClient client(String token) throws IOException {
    URI url = URI.create("http://127.0.0.1:" + proxy.getAddress().getPort() + "/prefix/");
    return new PrometheusClient(
        new PrometheusConfig(
            url, Files.writeString(folder.resolve("token"), token), null, null, null));
  }
}
