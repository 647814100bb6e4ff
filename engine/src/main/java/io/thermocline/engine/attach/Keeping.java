package io.thermocline.engine.attach;

import static java.util.stream.Collectors.toSet;

import io.thermocline.engine.Engine;
import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.volume.Volume;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * How {@link Attachments} uses a keeper.
 *
 * @param socket where the keeper listens, or will
 * @param volumes leases the volume with an id, if it is open
 * @param inDoubt the volumes that may have lost acknowledged writes. A successor would serve older
 *     data to users that know nothing of the loss, so their devices must end with this process.
 * @param maxWait how long an inherited device waits for its volume before it fails. A process that
 *     waits for a device cannot be killed, so without a limit its pod could never be deleted.
 */
public record Keeping(
    Path socket,
    Function<UUID, Optional<Leased>> volumes,
    Supplier<Set<UUID>> inDoubt,
    Duration maxWait) {
  private static final Duration MAX_WAIT = Duration.ofMinutes(30);

  /** A volume, and what keeps it from being deleted. */
  public record Leased(BlockDevice device, AutoCloseable lease) {}

  public static Keeping of(Path socket, Engine engine) {
    return new Keeping(socket, id -> lease(engine, id), () -> onFailedPools(engine), MAX_WAIT);
  }

  private static Set<UUID> onFailedPools(Engine engine) {
    return engine.pools().stream()
        .filter(pool -> pool.failure().isPresent())
        .flatMap(pool -> engine.volumes().stream().filter(volume -> volume.usedBytes(pool) > 0))
        .map(Volume::id)
        .collect(toSet());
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
