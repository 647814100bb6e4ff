package io.thermocline.operator;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import io.thermocline.operator.observe.PrometheusConfig;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Base64;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** A real Prometheus on loopback, behind TLS and basic auth, that scrapes one page of metrics. */
final class PrometheusProcess implements AutoCloseable {
  static final String PASSWORD = "open sesame";

  private static final String PASSWORD_BCRYPT =
      "$2b$04$S98K803J.NXKRL6IHItgaOcIuRDi9VjHP.7SvrualDBSucBRSwUTC";

  private final Path folder;
  private final HttpServer exporter;
  private final Process process;
  private final int port;

  static boolean isInstalled() {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator))
        .anyMatch(dir -> Files.isExecutable(Path.of(dir, "prometheus")));
  }

  PrometheusProcess(Path folder, Supplier<String> metrics) throws Exception {
    this.folder = folder;
    writeCertificate();
    exporter = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    exporter.createContext(
        "/metrics",
        exchange -> {
          try (exchange) {
            byte[] page = metrics.get().getBytes(StandardCharsets.UTF_8);
            exchange.getResponseHeaders().set("Content-Type", "text/plain; version=0.0.4");
            exchange.sendResponseHeaders(200, page.length);
            exchange.getResponseBody().write(page);
          }
        });
    exporter.start();

    Files.writeString(folder.resolve("password"), PASSWORD + "\n");
    Files.writeString(
        folder.resolve("web.yml"),
        """
        tls_server_config: {cert_file: cert.pem, key_file: key.pem}
        basic_auth_users: {operator: '%s'}
        """
            .formatted(PASSWORD_BCRYPT));
    Files.writeString(
        folder.resolve("prometheus.yml"),
        """
        global: {scrape_interval: 250ms}
        scrape_configs: [{job_name: agents, static_configs: [{targets: ['127.0.0.1:%d']}]}]
        """
            .formatted(exporter.getAddress().getPort()));
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    process =
        start(
            "prometheus",
            "--config.file=prometheus.yml",
            "--web.config.file=web.yml",
            "--storage.tsdb.path=data",
            "--web.listen-address=127.0.0.1:" + port);
  }

  PrometheusConfig config() {
    return new PrometheusConfig(
        URI.create("https://127.0.0.1:" + port),
        null,
        "operator",
        folder.resolve("password"),
        folder.resolve("cert.pem"));
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
    exporter.stop(0);
  }

  private void writeCertificate() throws Exception {
    String keytool = Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
    assertThat(
            start(
                    keytool,
                    "-genkeypair",
                    "-keyalg",
                    "EC",
                    "-alias",
                    "server",
                    "-dname",
                    "CN=test",
                    "-ext",
                    "san=ip:127.0.0.1",
                    "-keystore",
                    "store.p12",
                    "-storepass",
                    PASSWORD)
                .waitFor())
        .isZero();
    KeyStore store =
        KeyStore.getInstance(folder.resolve("store.p12").toFile(), PASSWORD.toCharArray());
    writePem("cert.pem", "CERTIFICATE", store.getCertificate("server").getEncoded());
    writePem("key.pem", "PRIVATE KEY", store.getKey("server", PASSWORD.toCharArray()).getEncoded());
  }

  private void writePem(String file, String type, byte[] der) throws IOException {
    Files.writeString(
        folder.resolve(file),
        "-----BEGIN %s-----\n%s\n-----END %s-----\n"
            .formatted(type, Base64.getMimeEncoder().encodeToString(der), type));
  }

  private Process start(String... command) throws IOException {
    return new ProcessBuilder(command)
        .directory(folder.toFile())
        .redirectErrorStream(true)
        .redirectOutput(folder.resolve("log").toFile())
        .start();
  }
}
