package io.thermocline.operator;

import static io.thermocline.operator.Cluster.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.crds.Names;
import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.TieredVolumeStatus;
import io.thermocline.crds.status.Condition;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class VolumesTest {
  @AutoClose private final Cluster cluster = new Cluster();

  @BeforeEach
  void startOperator() throws IOException {
    cluster.agent("a");
    cluster.agent("b");
    cluster.startOperator(Cluster.QUICK);
  }

  @Test
  void aVolumeSaysWhyItWaitsAndIsPlacedOnceItCanBe() {
    cluster.create(
        TieredVolume.class, "v", "{sizeBytes: %d, allowedNodes: [b]}".formatted(1500L << 20));
    cluster.pool("elsewhere", "a");
    assertThat(placed("v", TieredVolume.NO_NODE).message()).contains("Ready StoragePool");

    cluster.pool("first", "b");
    assertThat(placed("v", TieredVolume.NO_SPACE).message()).contains("1.5Gi", "b, has 1000Mi");

    cluster.pool("second", "b");
    placed("v", "Placed");
    assertThat(volume("v").getStatus().segments)
        .containsExactly(
            new TieredVolumeStatus.Segment(
                0, 1500L << 20, List.of(new TieredVolumeStatus.Replica("b", true))));
    eventually(
        () ->
            assertThat(cluster.events("Placed"))
                .singleElement()
                .asString()
                .startsWith("Placed on b"));
  }

  @Test
  void aBurstOfVolumesSpreadsOverTheNodes() {
    for (String node : List.of("a", "b")) {
      cluster.pool("pool-" + node, node);
      cluster.create(
          TieredVolume.class, node, "{sizeBytes: 4096, allowedNodes: [%s]}".formatted(node));
      placed(node, "Placed");
    }
    List<String> names = IntStream.range(0, 8).mapToObj(i -> "v" + i).toList();

    names.forEach(name -> cluster.create(TieredVolume.class, name, "{sizeBytes: 4096}"));

    names.forEach(name -> placed(name, "Placed"));
    assertThat(names).filteredOn(name -> volume(name).node().orElseThrow().equals("a")).hasSize(4);
  }

  @Test
  void theHeadFollowsAttachToAndEachNewHeadRaisesTheEpoch() {
    cluster.pool("pool", "a");
    cluster.create(TieredVolume.class, "v", "{sizeBytes: 4096, attachTo: a}");
    awaitHead("a", 1);

    attach(null);
    awaitHead(null, 1);

    attach("b");
    assertThat(
            cluster
                .awaitReason(TieredVolume.class, "v", TieredVolume.ATTACHED, "WrongNode")
                .holds())
        .isFalse();
    awaitHead(null, 1);

    attach("a");
    awaitHead("a", 2);
  }

  @Test
  void onlyAVolumeThatWasNeverPlacedLosesItsFinalizer() {
    cluster.pool("pool", "a");
    cluster.create(TieredVolume.class, "v", "{sizeBytes: 4096, attachTo: a}");
    cluster.create(TieredVolume.class, "nowhere", "{sizeBytes: 4096, allowedNodes: [c]}");
    awaitHead("a", 1);
    for (String name : List.of("v", "nowhere")) {
      cluster.edit(TieredVolume.class, name, v -> v.addFinalizer(Names.VOLUME_FINALIZER));
      cluster.client.resource(volume(name)).delete();
    }

    attach(null);

    eventually(() -> assertThat(volume("nowhere")).isNull());
    awaitHead(null, 1);
    assertThat(volume("v").getFinalizers()).containsExactly(Names.VOLUME_FINALIZER);
  }

  private void attach(String node) {
    cluster.edit(TieredVolume.class, "v", v -> v.getSpec().attachTo = node);
  }

  private void awaitHead(String head, long epoch) {
    eventually(
        () ->
            assertThat(volume("v").getStatus())
                .extracting(s -> s.head, s -> s.epoch)
                .containsExactly(head, epoch));
  }

  private Condition placed(String name, String reason) {
    return cluster.awaitReason(TieredVolume.class, name, TieredVolume.PLACED, reason);
  }

  private TieredVolume volume(String name) {
    return cluster.get(TieredVolume.class, name);
  }
}
