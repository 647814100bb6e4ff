package io.thermocline.operator.volume;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.javaoperatorsdk.operator.api.reconciler.Context;
import io.javaoperatorsdk.operator.api.reconciler.ControllerConfiguration;
import io.javaoperatorsdk.operator.api.reconciler.EventSourceContext;
import io.javaoperatorsdk.operator.api.reconciler.Reconciler;
import io.javaoperatorsdk.operator.api.reconciler.UpdateControl;
import io.javaoperatorsdk.operator.processing.event.source.EventSource;
import io.thermocline.crds.Names;
import io.thermocline.crds.TieredVolume;
import io.thermocline.crds.TieredVolumeStatus;
import io.thermocline.crds.status.Conditions;
import io.thermocline.crds.status.EventRecorder;
import io.thermocline.crds.status.Statuses;
import io.thermocline.operator.cluster.ClusterView;
import io.thermocline.operator.cluster.Wakeups;
import java.util.List;
import java.util.stream.Stream;

/**
 * Places a volume, and makes its head follow {@code spec.attachTo}. It also sees volumes that are
 * being deleted, since those may still have to be detached, or may have no agent to release them.
 */
@ControllerConfiguration(triggerReconcilerOnAllEvents = true)
public final class TieredVolumeReconciler implements Reconciler<TieredVolume> {
  private final KubernetesClient client;
  private final ClusterView view;
  private final EventRecorder events;
  private final Provisioner provisioner;

  public TieredVolumeReconciler(KubernetesClient client, ClusterView view, EventRecorder events) {
    this.client = client;
    this.view = view;
    this.events = events;
    provisioner = new Provisioner(client, view, events);
  }

  @Override
  public List<EventSource<?, TieredVolume>> prepareEventSources(
      EventSourceContext<TieredVolume> context) {
    return List.of(
        new Wakeups<TieredVolume>()
            .on(view.volumes, TieredVolume::isMarkedForDeletion, Stream::of)
            .on(view.storageNodes, Provisioner::takesVolumes, _ -> unplaced())
            .on(
                view.pools,
                pool ->
                    List.of(
                        Provisioner.takesVolumes(pool),
                        pool.getStatus().capacityBytes,
                        pool.getStatus().usedBytes),
                _ -> unplaced()));
  }

  @Override
  public UpdateControl<TieredVolume> reconcile(TieredVolume cached, Context<TieredVolume> context) {
    TieredVolume volume = client.resource(cached).get();
    if (volume == null) {
      return UpdateControl.noUpdate();
    }
    if (volume.node().isPresent()) {
      settleHead(volume);
    } else if (volume.isMarkedForDeletion()) {
      release(volume);
    } else {
      provisioner
          .place(volume)
          .filter(placed -> placed.node().isPresent())
          .ifPresent(this::settleHead);
    }
    return UpdateControl.noUpdate();
  }

  private void settleHead(TieredVolume volume) {
    Statuses.update(client, volume, TieredVolumeReconciler::followAttachTo)
        .ifPresent(
            stored -> {
              TieredVolumeStatus status = stored.getStatus();
              if (status.head != null && status.epoch != volume.getStatus().epoch) {
                events.normal(
                    stored,
                    "Attached",
                    "The head is on %s, with epoch %d.".formatted(status.head, status.epoch));
              }
              Conditions.find(stored, TieredVolume.ATTACHED)
                  .filter(c -> !c.holds())
                  .ifPresent(c -> events.warning(stored, c.reason(), c.message()));
            });
  }

  private static void followAttachTo(TieredVolume volume) {
    TieredVolumeStatus status = volume.getStatus();
    String wanted = volume.getSpec().attachTo;
    String home = volume.node().orElseThrow();
    if (wanted == null || wanted.isEmpty()) {
      status.head = null;
      Conditions.remove(volume, TieredVolume.ATTACHED);
    } else if (!wanted.equals(home)) {
      status.head = null;
      Conditions.set(
          volume,
          TieredVolume.ATTACHED,
          false,
          "WrongNode",
          "The data is on %s, so the volume cannot be attached to %s.".formatted(home, wanted));
    } else {
      if (!wanted.equals(status.head)) {
        status.head = wanted;
        status.epoch++;
      }
      Conditions.set(
          volume, TieredVolume.ATTACHED, true, "Attached", "The head is on " + wanted + ".");
    }
  }

  /** The update carries the version that was seen unplaced, and fails if that has changed. */
  private void release(TieredVolume volume) {
    if (volume.removeFinalizer(Names.VOLUME_FINALIZER)) {
      client.resource(volume).update();
    }
  }

  private Stream<TieredVolume> unplaced() {
    return view.volumes.all().stream().filter(volume -> volume.node().isEmpty());
  }
}
