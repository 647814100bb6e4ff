package io.thermocline.operator.observe;

import io.grpc.ConnectivityState;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.StatusRuntimeException;
import io.thermocline.agentapi.Wire;
import io.thermocline.agentapi.v1.AgentGrpc;
import io.thermocline.agentapi.v1.Figures;
import io.thermocline.agentapi.v1.GetFiguresRequest;
import io.thermocline.placement.tiering.Flow;
import io.thermocline.placement.tiering.TieringRules;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;

/** The gRPC connection to one node's agent. */
final class AgentClient implements AutoCloseable {
  private static final Duration FIGURES_DEADLINE = Duration.ofSeconds(5);
  private static final Duration SURVEY_DEADLINE = Duration.ofSeconds(30);

  private final String node;
  private final String address;
  private final ManagedChannel channel;

  AgentClient(String node, String address) {
    this.node = node;
    this.address = address;
    channel =
        Grpc.newChannelBuilder("dns:///" + address, InsecureChannelCredentials.create())
            .proxyDetector(_ -> null)
            .build();
  }

  String address() {
    return address;
  }

  Figures figures() throws IOException {
    Figures figures =
        call(FIGURES_DEADLINE, agent -> agent.getFigures(GetFiguresRequest.getDefaultInstance()));
    // Pods' addresses are reused, so the one in a StorageNode may have gone to another agent.
    if (!figures.getNode().equals(node)) {
      throw new IOException("the agent at " + address + " belongs to node " + figures.getNode());
    }
    return figures;
  }

  List<Flow> survey(TieringRules rules) throws IOException {
    return Wire.toFlows(call(SURVEY_DEADLINE, agent -> agent.survey(Wire.toRequest(rules))));
  }

  @Override
  public void close() {
    channel.shutdownNow();
  }

  private <T> T call(Duration deadline, Function<AgentGrpc.AgentBlockingStub, T> method)
      throws IOException {
    // Rounds pace the retries; gRPC's own back-off would add up to two minutes.
    if (channel.getState(false) == ConnectivityState.TRANSIENT_FAILURE) {
      channel.enterIdle();
    }
    try {
      return method.apply(AgentGrpc.newBlockingStub(channel).withDeadlineAfter(deadline));
    } catch (StatusRuntimeException e) {
      throw new IOException("the agent at " + address + " failed: " + e.getMessage(), e);
    }
  }
}
