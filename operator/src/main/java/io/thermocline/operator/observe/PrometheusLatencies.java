package io.thermocline.operator.observe;

import io.thermocline.agentapi.MetricNames;
import java.io.IOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Asks Prometheus for the latencies of all nodes at once, and shares the answer for a short while.
 *
 * <p>Prometheus repeats a gauge's last sample for five minutes, and {@code rate()} gives a figure
 * as long as two samples are in its window. Neither shows that scraping stopped, so each query
 * keeps only series whose last sample is recent, by Prometheus's own clock.
 */
final class PrometheusLatencies implements AutoCloseable {
  private static final Duration LEAST_MAX_AGE = Duration.ofSeconds(2);

  private final PrometheusClient client;
  private final Duration window;
  private final Duration shareFor;
  private long expiresNanos = System.nanoTime();
  private Map<String, Latencies> byNode = Map.of();
  private @Nullable IOException failure;

  PrometheusLatencies(PrometheusConfig config, Duration window, Duration shareFor)
      throws IOException {
    client = new PrometheusClient(config);
    this.window = window;
    this.shareFor = shareFor;
  }

  /** Throws if Prometheus gave no answer. An answer without this node gives empty maps. */
  synchronized Latencies of(String node) throws IOException {
    if (System.nanoTime() - expiresNanos >= 0) {
      try {
        byNode = queryAll();
        failure = null;
      } catch (IOException e) {
        failure = e;
      }
      expiresNanos = System.nanoTime() + shareFor.toNanos();
    }
    if (failure != null) {
      throw failure;
    }
    return byNode.getOrDefault(node, Latencies.none());
  }

  @Override
  public void close() {
    client.close();
  }

  private Map<String, Latencies> queryAll() throws IOException {
    String service =
        "max by (%s, %s) (%s and %s)"
            .formatted(
                MetricNames.NODE,
                MetricNames.POOL,
                MetricNames.POOL_SERVICE_TIME,
                fresh(MetricNames.POOL_SERVICE_TIME));
    Map<String, Latencies> nodes = new HashMap<>();
    collect(service, MetricNames.POOL, Latencies::poolService, nodes);
    collect(
        mean(MetricNames.POOL_LATENCY, MetricNames.POOL),
        MetricNames.POOL,
        Latencies::poolMean,
        nodes);
    collect(
        mean(MetricNames.VOLUME_LATENCY, MetricNames.VOLUME),
        MetricNames.VOLUME,
        Latencies::volumeMean,
        nodes);
    return nodes;
  }

  private void collect(
      String query,
      String label,
      Function<Latencies, Map<String, Double>> into,
      Map<String, Latencies> nodes)
      throws IOException {
    for (PrometheusClient.Sample sample : client.query(query)) {
      String node = sample.labels().get(MetricNames.NODE);
      String name = sample.labels().get(label);
      if (node != null && name != null) {
        into.apply(nodes.computeIfAbsent(node, _ -> Latencies.none())).put(name, sample.value());
      }
    }
  }

  private String mean(String histogram, String label) {
    return rate(histogram + "_sum", label) + " / " + rate(histogram + "_count", label);
  }

  private String rate(String counter, String label) {
    return "sum by (%s, %s) (rate(%s[%sms]) and %s)"
        .formatted(MetricNames.NODE, label, counter, window.toMillis(), fresh(counter));
  }

  private String fresh(String series) {
    long maxAgeMillis = Math.max(window.toMillis() / 2, LEAST_MAX_AGE.toMillis());
    return "(time() - timestamp(%s) <= %s)".formatted(series, maxAgeMillis / 1000.0);
  }
}
