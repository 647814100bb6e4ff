package io.thermocline.csi.protocol;

import io.fabric8.kubernetes.client.KubernetesClientException;
import io.grpc.Status;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.FileSystemException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs plain blocking code as a gRPC call, and turns what it throws into a status.
 *
 * <p>A caller that gives up does not stop the code. It runs to its end and keeps its volume to
 * itself until then, so a long mkfs is neither cut short nor started twice by the caller's retries.
 */
public final class Calls {
  private static final Logger LOG = LoggerFactory.getLogger(Calls.class);
  private static final int MAX_RUNNING_CALLS = 256;

  /** The work of one call. */
  @FunctionalInterface
  public interface Body<T> {
    T run() throws IOException;
  }

  private final Set<String> busyVolumes = ConcurrentHashMap.newKeySet();
  private final Semaphore slots = new Semaphore(MAX_RUNNING_CALLS);

  /** Answers a call that changes nothing. */
  public <T> void answer(StreamObserver<T> caller, Body<T> body) {
    T response;
    try {
      response = inSlot(body);
    } catch (IOException | RuntimeException e) {
      caller.onError(statusOf(e).asRuntimeException());
      return;
    }
    caller.onNext(response);
    caller.onCompleted();
  }

  /** Answers a call that changes a volume, or aborts it while another such call runs. */
  public <T> void answerAlone(String volumeId, StreamObserver<T> caller, Body<T> body) {
    answer(
        caller,
        () -> {
          if (!busyVolumes.add(Refusal.required(volumeId, "volume_id"))) {
            throw new Refusal(
                Status.Code.ABORTED,
                "an earlier call for volume " + volumeId + " is still running; try again");
          }
          try {
            return body.run();
          } finally {
            busyVolumes.remove(volumeId);
          }
        });
  }

  private <T> T inSlot(Body<T> body) throws IOException {
    if (!slots.tryAcquire()) {
      throw new Refusal(
          Status.Code.UNAVAILABLE, MAX_RUNNING_CALLS + " calls are running already; try again");
    }
    try {
      return body.run();
    } finally {
      slots.release();
    }
  }

  /**
   * The sidecars take UNAVAILABLE to mean that the call may still take effect, and keep asking. Any
   * failure that leaves the outcome open must have that code, or a volume could be forgotten.
   */
  private static Status statusOf(Exception e) {
    return switch (e) {
      case Refusal refusal -> {
        LOG.info("Refused a call with {}: {}", refusal.code(), e.getMessage());
        yield refusal.code().toStatus().withDescription(e.getMessage());
      }
      case InterruptedIOException _ ->
          Status.UNAVAILABLE.withDescription("the driver is stopping; try again");
      case KubernetesClientException _ -> {
        LOG.warn("A request to the API server failed: {}", e.getMessage());
        yield Status.UNAVAILABLE.withDescription(
            "a request to the Kubernetes API server failed: " + e.getMessage());
      }
      case IOException _ -> {
        // The exceptions of java.nio.file say what happened by their class alone.
        String message = e instanceof FileSystemException ? e.toString() : e.getMessage();
        LOG.warn("A call failed: {}", message);
        yield Status.INTERNAL.withDescription(message);
      }
      default -> {
        LOG.error("A call failed", e);
        yield Status.INTERNAL.withDescription(e.toString());
      }
    };
  }
}
