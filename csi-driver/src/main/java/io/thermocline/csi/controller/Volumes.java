package io.thermocline.csi.controller;

import static java.net.HttpURLConnection.HTTP_CONFLICT;
import static java.net.HttpURLConnection.HTTP_NOT_FOUND;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.fabric8.kubernetes.client.KubernetesClient;
import io.fabric8.kubernetes.client.KubernetesClientException;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Status;
import io.thermocline.crds.TieredVolume;
import io.thermocline.csi.protocol.Refusal;
import io.thermocline.csi.protocol.VolumeIds;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The TieredVolumes on the API server. Writes that follow from what was read are conditional on the
 * version that was read, and {@link #repeat} reads and decides again if it has changed.
 */
final class Volumes {
  private static final long MAX_WAIT_MILLIS = 60_000;
  private static final long FIRST_PAUSE_MILLIS = 10;
  private static final long MAX_PAUSE_MILLIS = 500;

  /** A wait ends this long before the caller's deadline, so that the caller learns its cause. */
  private static final long REPLY_MILLIS = 250;

  /** Where a call stands after one look at its volume. */
  sealed interface Progress<T> {}

  record Done<T>(T result) implements Progress<T> {}

  record Waiting<T>(String forWhat) implements Progress<T> {}

  /** Looks at a volume, which may not exist, and takes the next step. */
  @FunctionalInterface
  interface Step<T> {
    Progress<T> take(Optional<TieredVolume> volume);
  }

  private final KubernetesClient client;

  Volumes(KubernetesClient client) {
    this.client = client;
  }

  static Refusal missing(String id) {
    return Refusal.notFound("there is no TieredVolume named " + id);
  }

  /** One that holds a snapshot is no volume to CSI, so no call can attach, change or delete it. */
  Optional<TieredVolume> find(String id) {
    return named(id).filter(volume -> !volume.holdsSnapshot());
  }

  /** Of either kind. */
  Optional<TieredVolume> named(String id) {
    return VolumeIds.isResourceName(id)
        ? Optional.ofNullable(client.resources(TieredVolume.class).withName(id).get())
        : Optional.empty();
  }

  List<TieredVolume> all() {
    return client.resources(TieredVolume.class).list().getItems().stream()
        .filter(volume -> !volume.holdsSnapshot())
        .toList();
  }

  void create(TieredVolume volume) {
    String id = volume.getMetadata().getName();
    try {
      client.resource(volume).create();
    } catch (KubernetesClientException e) {
      if (e.getCode() == HTTP_CONFLICT
          && named(id).filter(TieredVolume::holdsSnapshot).isPresent()) {
        throw Refusal.conflict("a snapshot is named " + id + "; choose another name");
      }
      throw e;
    }
  }

  TieredVolume update(TieredVolume volume) {
    return client
        .resource(volume)
        .lockResourceVersion(volume.getMetadata().getResourceVersion())
        .update();
  }

  void delete(TieredVolume volume) {
    client.resource(volume).lockResourceVersion(volume.getMetadata().getResourceVersion()).delete();
  }

  /** Takes steps until one is done, or the current call runs out of time. */
  <T> T repeat(String id, Step<T> step) throws InterruptedIOException {
    return until("volume " + id, () -> step.take(find(id)));
  }

  /** The same for steps that do their own reading. */
  <T> T until(String subject, Supplier<Progress<T>> step) throws InterruptedIOException {
    Deadline end = Deadline.after(MAX_WAIT_MILLIS, MILLISECONDS);
    Deadline callers = Context.current().getDeadline();
    if (callers != null) {
      end = end.minimum(callers.offset(-REPLY_MILLIS, MILLISECONDS));
    }
    for (long pause = FIRST_PAUSE_MILLIS; ; pause = Math.min(2 * pause, MAX_PAUSE_MILLIS)) {
      switch (attempt(step)) {
        case Done<T>(T result) -> {
          return result;
        }
        case Waiting<T>(String forWhat) -> {
          if (end.isExpired() || Context.current().isCancelled()) {
            throw new Refusal(
                Status.Code.DEADLINE_EXCEEDED, subject + " is still waiting for " + forWhat);
          }
          sleep(Math.min(pause, end.timeRemaining(MILLISECONDS)));
        }
      }
    }
  }

  private static <T> Progress<T> attempt(Supplier<Progress<T>> step) {
    try {
      return againIfGone(step);
    } catch (KubernetesClientException e) {
      if (e.getCode() != HTTP_CONFLICT) {
        throw e;
      }
      return new Waiting<>("other writers to leave its resource alone");
    }
  }

  /** A resource may go between a step's read and its write. A second 404 has another cause. */
  private static <T> Progress<T> againIfGone(Supplier<Progress<T>> step) {
    try {
      return step.get();
    } catch (KubernetesClientException e) {
      if (e.getCode() != HTTP_NOT_FOUND) {
        throw e;
      }
      return step.get();
    }
  }

  private static void sleep(long millis) throws InterruptedIOException {
    try {
      Thread.sleep(Math.max(millis, 1));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException();
    }
  }
}
