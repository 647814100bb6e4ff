package io.thermocline.csi.controller;

import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.status.Condition;
import io.thermocline.crds.status.Conditions;
import io.thermocline.csi.protocol.Driver;
import io.thermocline.csi.v1.Volume;
import io.thermocline.csi.v1.VolumeCondition;
import java.util.List;
import java.util.stream.Stream;

/** Says in CSI's terms what a TieredVolume says. */
final class Descriptions {
  private Descriptions() {}

  /** Whether the volume has been made on the disks, whatever state it is in now. */
  static boolean exists(TieredVolume volume) {
    return volume.getStatus().volumeId != null;
  }

  static Volume volumeOf(TieredVolume volume) {
    return Volume.newBuilder()
        .setVolumeId(volume.getMetadata().getName())
        .setCapacityBytes(volume.getSpec().sizeBytes)
        .addAllAccessibleTopology(volume.node().map(Driver::topologyOf).stream().toList())
        .build();
  }

  static List<String> publishedNodesOf(TieredVolume volume) {
    return Stream.ofNullable(volume.getSpec().attachTo).toList();
  }

  static VolumeCondition conditionOf(TieredVolume volume) {
    return VolumeCondition.newBuilder()
        .setAbnormal(!Conditions.isTrue(volume, Conditions.READY))
        .setMessage(
            Conditions.find(volume, Conditions.READY)
                .map(Condition::message)
                .orElse("No agent has reported on the volume yet."))
        .build();
  }
}
