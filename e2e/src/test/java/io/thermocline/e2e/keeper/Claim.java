package io.thermocline.e2e.keeper;

import io.thermocline.csi.v1.ControllerGrpc.ControllerBlockingStub;
import io.thermocline.csi.v1.ControllerPublishVolumeRequest;
import io.thermocline.csi.v1.ControllerUnpublishVolumeRequest;
import io.thermocline.csi.v1.CreateVolumeRequest;
import io.thermocline.csi.v1.DeleteVolumeRequest;
import io.thermocline.csi.v1.NodeGetVolumeStatsRequest;
import io.thermocline.csi.v1.NodePublishVolumeRequest;
import io.thermocline.csi.v1.NodeStageVolumeRequest;
import io.thermocline.csi.v1.NodeUnpublishVolumeRequest;
import io.thermocline.csi.v1.NodeUnstageVolumeRequest;
import io.thermocline.csi.v1.VolumeCapability;
import io.thermocline.csi.v1.VolumeCapability.AccessMode.Mode;
import io.thermocline.csi.v1.VolumeCondition;
import java.nio.file.Path;

/**
 * The calls that Kubernetes makes for one volume.
 *
 * @param type a file system, or "raw"
 */
public record Claim(ControllerBlockingStub controller, NodeProcess node, String id, String type) {
  boolean isRaw() {
    return type.equals("raw");
  }

  /** The folder or the device that the pod has. */
  public Path target() {
    return node.folder.resolve("pod-" + id);
  }

  /** The device, or a file in the folder. */
  Path file(String name) {
    return isRaw() ? target() : target().resolve(name);
  }

  private String staging() {
    return node.folder.resolve("staging-" + id).toString();
  }

  private VolumeCapability capability() {
    VolumeCapability.Builder use = VolumeCapability.newBuilder();
    use.getAccessModeBuilder().setMode(Mode.SINGLE_NODE_WRITER);
    return isRaw()
        ? use.setBlock(VolumeCapability.BlockVolume.getDefaultInstance()).build()
        : use.setMount(VolumeCapability.MountVolume.newBuilder().setFsType(type)).build();
  }

  /** All that comes before a pod starts. */
  public Claim provide(long mebibytes, int replicas) {
    create(mebibytes, replicas);
    attach();
    stage();
    publish();
    return this;
  }

  void create(long mebibytes, int replicas) {
    CreateVolumeRequest.Builder request =
        CreateVolumeRequest.newBuilder()
            .setName(id)
            .addVolumeCapabilities(capability())
            .putParameters("replicas", Integer.toString(replicas));
    request.getCapacityRangeBuilder().setRequiredBytes(mebibytes << 20);
    request
        .getAccessibilityRequirementsBuilder()
        .addPreferredBuilder()
        .putSegments("topology.thermocline.io/node", node.name);
    controller.createVolume(request.build());
  }

  void attach() {
    controller.controllerPublishVolume(
        ControllerPublishVolumeRequest.newBuilder()
            .setVolumeId(id)
            .setNodeId(node.name)
            .setVolumeCapability(capability())
            .build());
  }

  void stage() {
    node.call(
        plugin ->
            plugin.nodeStageVolume(
                NodeStageVolumeRequest.newBuilder()
                    .setVolumeId(id)
                    .setVolumeCapability(capability())
                    .setStagingTargetPath(staging())
                    .build()));
  }

  void publish() {
    node.call(
        plugin ->
            plugin.nodePublishVolume(
                NodePublishVolumeRequest.newBuilder()
                    .setVolumeId(id)
                    .setVolumeCapability(capability())
                    .setStagingTargetPath(staging())
                    .setTargetPath(target().toString())
                    .build()));
  }

  VolumeCondition condition() {
    return node.call(
            plugin ->
                plugin.nodeGetVolumeStats(
                    NodeGetVolumeStatsRequest.newBuilder()
                        .setVolumeId(id)
                        .setVolumePath(target().toString())
                        .build()))
        .getVolumeCondition();
  }

  void unpublish() {
    node.call(
        plugin ->
            plugin.nodeUnpublishVolume(
                NodeUnpublishVolumeRequest.newBuilder()
                    .setVolumeId(id)
                    .setTargetPath(target().toString())
                    .build()));
  }

  void unstage() {
    node.call(
        plugin ->
            plugin.nodeUnstageVolume(
                NodeUnstageVolumeRequest.newBuilder()
                    .setVolumeId(id)
                    .setStagingTargetPath(staging())
                    .build()));
  }

  void detach() {
    controller.controllerUnpublishVolume(
        ControllerUnpublishVolumeRequest.newBuilder().setVolumeId(id).build());
  }

  void delete() {
    controller.deleteVolume(DeleteVolumeRequest.newBuilder().setVolumeId(id).build());
  }
}
