package io.thermocline.csi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.thermocline.csi.protocol.Driver;
import io.thermocline.csi.v1.CapacityRange;
import io.thermocline.csi.v1.ControllerPublishVolumeRequest;
import io.thermocline.csi.v1.ControllerUnpublishVolumeRequest;
import io.thermocline.csi.v1.CreateVolumeRequest;
import io.thermocline.csi.v1.DeleteVolumeRequest;
import io.thermocline.csi.v1.TopologyRequirement;
import io.thermocline.csi.v1.VolumeCapability;
import io.thermocline.csi.v1.VolumeCapability.AccessMode;
import io.thermocline.csi.v1.VolumeCapability.BlockVolume;
import io.thermocline.csi.v1.VolumeCapability.MountVolume;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** The requests that the sidecars would send, and a check of refusals. */
final class Requests {
  static final long MIB = 1 << 20;
  static final long GIB = 1 << 30;
  static final VolumeCapability BLOCK = writer().setBlock(BlockVolume.getDefaultInstance()).build();

  private Requests() {}

  /** The capability for "block", a file system's name, or "" for a class that names none. */
  static VolumeCapability as(String type, String... mountOptions) {
    return type.equals("block")
        ? BLOCK
        : writer()
            .setMount(
                MountVolume.newBuilder().setFsType(type).addAllMountFlags(List.of(mountOptions)))
            .build();
  }

  static VolumeCapability withMode(VolumeCapability capability, AccessMode.Mode mode) {
    return capability.toBuilder().setAccessMode(AccessMode.newBuilder().setMode(mode)).build();
  }

  static CreateVolumeRequest.Builder newVolume(
      String name, long sizeBytes, VolumeCapability capability) {
    return CreateVolumeRequest.newBuilder()
        .setName(name)
        .setCapacityRange(range(sizeBytes, 0))
        .addVolumeCapabilities(capability);
  }

  static CapacityRange range(long requiredBytes, long limitBytes) {
    return CapacityRange.newBuilder()
        .setRequiredBytes(requiredBytes)
        .setLimitBytes(limitBytes)
        .build();
  }

  static TopologyRequirement onlyOn(String node) {
    return TopologyRequirement.newBuilder()
        .addRequisite(Driver.topologyOf(node))
        .addPreferred(Driver.topologyOf(node))
        .build();
  }

  static DeleteVolumeRequest delete(String id) {
    return DeleteVolumeRequest.newBuilder().setVolumeId(id).build();
  }

  static ControllerPublishVolumeRequest attach(String id, String node) {
    return ControllerPublishVolumeRequest.newBuilder()
        .setVolumeId(id)
        .setNodeId(node)
        .setVolumeCapability(BLOCK)
        .build();
  }

  static ControllerUnpublishVolumeRequest detach(String id, String node) {
    return ControllerUnpublishVolumeRequest.newBuilder().setVolumeId(id).setNodeId(node).build();
  }

  /**
   * On a thread of its own: the Kubernetes client needs the common pool, which may have just one.
   */
  static <T> CompletableFuture<T> inBackground(Supplier<T> call) {
    return CompletableFuture.supplyAsync(call, Thread::startVirtualThread);
  }

  static void assertRefused(ThrowingCallable call, Status.Code code, String... words) {
    assertThatExceptionOfType(StatusRuntimeException.class)
        .isThrownBy(call)
        .satisfies(e -> assertThat(e.getStatus().getCode()).as(e.getMessage()).isEqualTo(code))
        .withMessageContainingAll(words);
  }

  private static VolumeCapability.Builder writer() {
    return VolumeCapability.newBuilder()
        .setAccessMode(AccessMode.newBuilder().setMode(AccessMode.Mode.SINGLE_NODE_WRITER));
  }
}
