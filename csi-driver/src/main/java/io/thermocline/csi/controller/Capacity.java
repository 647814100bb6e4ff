package io.thermocline.csi.controller;

import com.google.protobuf.Int64Value;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.crds.StoragePool;
import io.thermocline.crds.status.Conditions;
import io.thermocline.csi.protocol.Access;
import io.thermocline.csi.protocol.Driver;
import io.thermocline.csi.protocol.Refusal;
import io.thermocline.csi.v1.GetCapacityRequest;
import io.thermocline.csi.v1.GetCapacityResponse;
import java.util.HashMap;
import java.util.Map;

/** Tells the scheduler how much room the nodes have, from the status of their pools. */
final class Capacity {
  private record Room(long capacityBytes, long freeBytes) {
    Room plus(Room other) {
      return new Room(capacityBytes + other.capacityBytes, freeBytes + other.freeBytes);
    }
  }

  private final KubernetesClient client;

  Capacity(KubernetesClient client) {
    this.client = client;
  }

  GetCapacityResponse get(GetCapacityRequest request) {
    long freeBytes = 0;
    long largestBytes = 0;
    if (canProvision(request)) {
      String node = request.getAccessibleTopology().getSegmentsOrDefault(Driver.TOPOLOGY_KEY, "");
      for (Room room : roomByNode(node).values()) {
        freeBytes += room.freeBytes();
        // Volumes are thin: one may be larger than what is free, but not than its node.
        largestBytes = Math.max(largestBytes, room.freeBytes() > 0 ? room.capacityBytes() : 0);
      }
    }
    return GetCapacityResponse.newBuilder()
        .setAvailableCapacity(freeBytes)
        .setMaximumVolumeSize(Int64Value.of(Math.min(largestBytes, Sizes.MAX_BYTES)))
        .build();
  }

  /** Of one node, or of all if the name is empty. */
  private Map<String, Room> roomByNode(String node) {
    Map<String, Room> rooms = new HashMap<>();
    for (StoragePool pool : client.resources(StoragePool.class).list().getItems()) {
      if ((node.isEmpty() || node.equals(pool.getSpec().node))
          && Conditions.isTrue(pool, Conditions.READY)
          && !pool.isMarkedForDeletion()) {
        long capacityBytes = pool.getStatus().capacityBytes;
        Room room = new Room(capacityBytes, capacityBytes - pool.getStatus().usedBytes);
        rooms.merge(pool.getSpec().node, room, Room::plus);
      }
    }
    return rooms;
  }

  private static boolean canProvision(GetCapacityRequest request) {
    try {
      Parameters.check(request.getParametersMap(), Map.of());
      // The provisioner asks with a blank capability, which stands for any.
      request.getVolumeCapabilitiesList().stream()
          .filter(capability -> capability.getAccessMode().getModeValue() != 0)
          .forEach(Access::of);
      return true;
    } catch (Refusal refusal) {
      return false;
    }
  }
}
