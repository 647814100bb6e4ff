package io.thermocline.engine.attach;

import io.thermocline.engine.Engine;
import io.thermocline.engine.block.BlockDevice;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;

/**
 * How {@link Attachments} uses a keeper.
 *
 * @param socket where the keeper listens, or will
 * @param volumes leases the volume with an id, if it is open
 * @param maxWait how long an inherited device waits for its volume before it fails. A process that
 *     waits for a device cannot be killed, so without a limit its pod could never be deleted.
 */
public record Keeping(Path socket, Function<UUID, Optional<Leased>> volumes, Duration maxWait) {
  private static final Duration MAX_WAIT = Duration.ofMinutes(30);

  /** A volume, and what keeps it from being deleted. */
  public record Leased(BlockDevice device, AutoCloseable lease) {}

  public static Keeping of(Path socket, Engine engine) {
    return new Keeping(socket, id -> lease(engine, id), MAX_WAIT);
  }

  private static Optional<Leased> lease(Engine engine, UUID id) {
    try {
      return engine.volumes().stream()
          .filter(volume -> volume.id().equals(id))
          .findAny()
          .map(volume -> new Leased(volume, volume.lease()));
    } catch (IllegalStateException beingDeleted) {
      return Optional.empty();
    }
  }
}
