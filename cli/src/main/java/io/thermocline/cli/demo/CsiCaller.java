package io.thermocline.cli.demo;

import io.fabric8.kubernetes.api.model.PersistentVolumeClaim;
import io.grpc.Channel;
import io.thermocline.csi.protocol.Driver;
import io.thermocline.csi.v1.CapacityRange;
import io.thermocline.csi.v1.ControllerGrpc;
import io.thermocline.csi.v1.ControllerPublishVolumeRequest;
import io.thermocline.csi.v1.CreateVolumeRequest;
import io.thermocline.csi.v1.NodeGrpc;
import io.thermocline.csi.v1.NodePublishVolumeRequest;
import io.thermocline.csi.v1.NodeStageVolumeRequest;
import io.thermocline.csi.v1.NodeUnpublishVolumeRequest;
import io.thermocline.csi.v1.NodeUnstageVolumeRequest;
import io.thermocline.csi.v1.TopologyRequirement;
import io.thermocline.csi.v1.VolumeCapability;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/** Makes the CSI calls that the provisioner, the attacher and the kubelet make in a cluster. */
final class CsiCaller {
  private static final Duration DEADLINE = Duration.ofSeconds(60);
  private static final VolumeCapability BLOCK =
      VolumeCapability.newBuilder()
          .setBlock(VolumeCapability.BlockVolume.getDefaultInstance())
          .setAccessMode(
              VolumeCapability.AccessMode.newBuilder()
                  .setMode(VolumeCapability.AccessMode.Mode.SINGLE_NODE_WRITER))
          .build();

  private CsiCaller() {}

  /** Makes the claim's volume, attaches it to the node, and returns its id. */
  static String provision(Channel controller, Manifests manifests) {
    PersistentVolumeClaim claim = manifests.claim();
    long bytes = manifests.claimBytes();
    CreateVolumeRequest create =
        CreateVolumeRequest.newBuilder()
            .setName("pvc-" + claim.getMetadata().getName())
            .setCapacityRange(CapacityRange.newBuilder().setRequiredBytes(bytes))
            .addVolumeCapabilities(BLOCK)
            .putAllParameters(manifests.storageClass().getParameters())
            .putParameters("csi.storage.k8s.io/pvc/name", claim.getMetadata().getName())
            .putParameters("csi.storage.k8s.io/pvc/namespace", claim.getMetadata().getNamespace())
            .setAccessibilityRequirements(
                TopologyRequirement.newBuilder()
                    .addRequisite(Driver.topologyOf(manifests.node()))
                    .addPreferred(Driver.topologyOf(manifests.node())))
            .build();
    var stub = ControllerGrpc.newBlockingStub(controller).withDeadlineAfter(DEADLINE);
    String volume = stub.createVolume(create).getVolume().getVolumeId();
    var _ =
        stub.controllerPublishVolume(
            ControllerPublishVolumeRequest.newBuilder()
                .setVolumeId(volume)
                .setNodeId(manifests.node())
                .setVolumeCapability(BLOCK)
                .build());
    return volume;
  }

  /** Stages and publishes the volume until the clean-up, and returns the pod's device node. */
  static Path publish(Channel node, String volume, Path kubeletFolder, Cleanup cleanup)
      throws IOException {
    String staging = Files.createDirectories(kubeletFolder.resolve("staging")).toString();
    Path device = kubeletFolder.resolve("device");

    // A call that fails may have done half its work, so each undo is noted first.
    var unstage =
        NodeUnstageVolumeRequest.newBuilder().setVolumeId(volume).setStagingTargetPath(staging);
    cleanup.later(() -> stub(node).nodeUnstageVolume(unstage.build()));
    var _ =
        stub(node)
            .nodeStageVolume(
                NodeStageVolumeRequest.newBuilder()
                    .setVolumeId(volume)
                    .setStagingTargetPath(staging)
                    .setVolumeCapability(BLOCK)
                    .build());

    var unpublish =
        NodeUnpublishVolumeRequest.newBuilder()
            .setVolumeId(volume)
            .setTargetPath(device.toString());
    cleanup.later(() -> stub(node).nodeUnpublishVolume(unpublish.build()));
    var _ =
        stub(node)
            .nodePublishVolume(
                NodePublishVolumeRequest.newBuilder()
                    .setVolumeId(volume)
                    .setStagingTargetPath(staging)
                    .setTargetPath(device.toString())
                    .setVolumeCapability(BLOCK)
                    .build());
    return device;
  }

  private static NodeGrpc.NodeBlockingStub stub(Channel node) {
    return NodeGrpc.newBlockingStub(node).withDeadlineAfter(DEADLINE);
  }
}
