package io.thermocline.e2e.benchmark;

import io.thermocline.agentapi.MetricNames;
import io.thermocline.e2e.keeper.NodeProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509TrustManager;

/** Random writes to a volume with a second replica on another node, and to one without. */
final class ReplicasPart {
  private static final String ONE = "one local replica";
  private static final String TWO = "two replicas, TLS";

  private ReplicasPart() {}

  static void run(Bench bench) throws Exception {
    long bytes = bench.settings().bytes;
    Nodes nodes = new Nodes(bench.scope());
    NodeProcess head = nodes.start("a", 4 * bytes);
    NodeProcess peer = nodes.start("b", 4 * bytes);
    requireTls(peer);
    Map<String, Fio.Place> volumes =
        Map.of(
            ONE, bench.filled(bench.device(nodes.volume(head, "one", bytes, 1))),
            TWO, bench.filled(bench.device(nodes.volume(head, "two", bytes, 2))));
    Load load = Load.WRITE_32;
    bench.warmUp(load, volumes.get(TWO), 12);
    bench.warmUp(load, volumes.get(ONE), 2);

    Map<String, Sample> samples =
        bench.rounds(
            List.of(ONE, TWO),
            subject -> {
              double before = writes(peer);
              Fio.Result result = bench.run(load, volumes.get(subject));
              // The kernel may merge a few neighbouring requests.
              if (subject.equals(TWO)
                  && (writes(peer) - before < 0.95 * result.requests()
                      || nodes.inSync("two").size() != 2)) {
                throw new IOException("the second replica has not taken the writes: " + head.log());
              }
              return result.perSecond();
            });
    bench.section().compare(load.title, load.unit(), samples);
    bench
        .section()
        .judge(
            Verdict.atLeast(
                0.4,
                Target.REPLICAS,
                load.title + ": to one local replica",
                samples.get(TWO).over(samples.get(ONE))));
    bench
        .section()
        .note(
            "Both nodes share this machine's processors and the storage, and talk over loopback. The peer port answered with a TLS certificate. After each turn both replicas were in sync, and the second node's pool had counted the writes.");
  }

  private static double writes(NodeProcess node) throws IOException {
    return node.metric(MetricNames.POOL_LATENCY + "_count", "op=\"write\"");
  }

  /** Begins a handshake with the node's port for volume data, as far as its certificate. */
  private static void requireTls(NodeProcess node) throws Exception {
    AtomicBoolean shown = new AtomicBoolean();
    X509TrustManager witness =
        new X509TrustManager() {
          @Override
          public void checkServerTrusted(X509Certificate[] chain, String type)
              throws CertificateException {
            shown.set(true);
            throw new CertificateException("seen enough");
          }

          @Override
          public void checkClientTrusted(X509Certificate[] chain, String type)
              throws CertificateException {
            throw new CertificateException("this is no server");
          }

          @Override
          public X509Certificate[] getAcceptedIssuers() {
            return new X509Certificate[0];
          }
        };
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, new TrustManager[] {witness}, null);
    try (SSLSocket socket =
        (SSLSocket)
            context
                .getSocketFactory()
                .createSocket(InetAddress.ofLiteral("127.0.0.1"), node.peerPort())) {
      socket.setSoTimeout(30_000);
      socket.startHandshake();
    } catch (IOException e) {
      if (!shown.get()) {
        throw new IOException("the peer port does not speak TLS", e);
      }
    }
  }
}
