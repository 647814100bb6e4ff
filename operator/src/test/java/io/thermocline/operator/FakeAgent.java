package io.thermocline.operator;

import static org.assertj.core.api.Assertions.assertThat;

import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import io.thermocline.agentapi.Wire;
import io.thermocline.agentapi.v1.AgentGrpc;
import io.thermocline.agentapi.v1.Figures;
import io.thermocline.agentapi.v1.GetFiguresRequest;
import io.thermocline.agentapi.v1.PoolFigures;
import io.thermocline.agentapi.v1.SurveyRequest;
import io.thermocline.agentapi.v1.SurveyResponse;
import io.thermocline.agentapi.v1.Traffic;
import io.thermocline.agentapi.v1.VolumeFigures;
import io.thermocline.placement.tiering.Flow;
import io.thermocline.placement.tiering.TieringRules;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** An agent on real gRPC, with an idle pool "ssd" and a busy, simulated pool "hdd" at 8 ms. */
final class FakeAgent extends AgentGrpc.AgentImplBase implements AutoCloseable {
  static final long POOL_BYTES = 1000L << 20;

  volatile List<Flow> flows = List.of();
  volatile long ssdUsedBytes;
  volatile double volumeSeconds = 0.008;
  volatile TieringRules rules;
  volatile Runnable duringSurvey = () -> {};

  private final String node;
  private final Server server;
  private final AtomicInteger surveys = new AtomicInteger();
  private long requests;
  private double volumeSumSeconds;

  FakeAgent(String node) throws IOException {
    this.node = node;
    server =
        NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
            .addService(this)
            .build()
            .start();
  }

  String address() {
    return "127.0.0.1:" + server.getPort();
  }

  /** Returns once this many whole rounds have run. */
  void awaitRounds(int rounds) {
    int last = surveys.get() + rounds + 1;
    Cluster.eventually(() -> assertThat(surveys).hasValueGreaterThanOrEqualTo(last));
  }

  @Override
  public synchronized void getFigures(GetFiguresRequest request, StreamObserver<Figures> reply) {
    requests += 100;
    volumeSumSeconds += 100 * volumeSeconds;
    reply.onNext(
        Figures.newBuilder()
            .setNode(node)
            .addPools(pool("hdd", 0.005).setSimulated(true).setTraffic(traffic(requests * 0.008)))
            .addPools(pool("ssd", 0.0001).setUsedBytes(ssdUsedBytes))
            .addPools(pool("broken", 0.00001).setFailed(true))
            .addVolumes(
                VolumeFigures.newBuilder().setName("v").setTraffic(traffic(volumeSumSeconds)))
            .build());
    reply.onCompleted();
  }

  @Override
  public void survey(SurveyRequest request, StreamObserver<SurveyResponse> reply) {
    rules = Wire.toRules(request);
    duringSurvey.run();
    surveys.incrementAndGet();
    reply.onNext(Wire.toResponse(flows));
    reply.onCompleted();
  }

  @Override
  public void close() {
    server.shutdownNow();
  }

  private Traffic traffic(double sumSeconds) {
    return Traffic.newBuilder().setRequests(requests).setLatencySumSeconds(sumSeconds).build();
  }

  private static PoolFigures.Builder pool(String name, double serviceSeconds) {
    return PoolFigures.newBuilder()
        .setName(name)
        .setCapacityBytes(POOL_BYTES)
        .setServiceSeconds(serviceSeconds);
  }
}
