package io.thermocline.operator.observe;

import java.net.URI;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * How to reach Prometheus. Secrets stay in their files, which are read for each query, so that they
 * can be rotated.
 *
 * @param url the server's root, with any path prefix
 * @param caFile PEM certificates to trust instead of the system's
 */
public record PrometheusConfig(
    URI url,
    @Nullable Path bearerTokenFile,
    @Nullable String username,
    @Nullable Path passwordFile,
    @Nullable Path caFile) {
  public PrometheusConfig {
    // No message repeats the URL, since a wrong one may hold a password.
    if (url.toString().contains("@")) {
      throw new IllegalArgumentException(
          "the Prometheus URL must not hold a user or password: give a user name and a password file");
    }
    boolean https = "https".equals(url.getScheme());
    if (!(https || "http".equals(url.getScheme()))
        || url.getHost() == null
        || url.getRawQuery() != null
        || url.getRawFragment() != null) {
      throw new IllegalArgumentException(
          "the Prometheus URL must look like http://HOST:9090 or https://HOST/PREFIX");
    }
    if ((username == null) != (passwordFile == null)) {
      throw new IllegalArgumentException(
          "basic auth for Prometheus needs both a user name and a password file");
    }
    if (bearerTokenFile != null && username != null) {
      throw new IllegalArgumentException("give Prometheus a bearer token or basic auth, not both");
    }
    if (caFile != null && !https) {
      throw new IllegalArgumentException("a CA file for Prometheus needs an https:// URL");
    }
  }

  public static PrometheusConfig at(URI url) {
    return new PrometheusConfig(url, null, null, null, null);
  }
}
