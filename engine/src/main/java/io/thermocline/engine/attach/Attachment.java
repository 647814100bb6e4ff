package io.thermocline.engine.attach;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.fuse.ClientThread;
import io.thermocline.engine.fuse.FuseMount;
import io.thermocline.engine.fuse.FuseServer;
import io.thermocline.engine.loop.LoopDevice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One volume's mount, server and loop devices. Whatever opens the file or a loop device runs on a
 * {@link ClientThread}. Callers take turns, except for {@link #path}.
 */
final class Attachment {
  private static final Logger LOG = LoggerFactory.getLogger(Attachment.class);

  private final String name;
  private final Path file;
  private final Path folder;
  private final BlockDevice device;
  private final AutoCloseable lease;
  private final FuseServer server;
  private volatile @Nullable LoopDevice writable;
  private volatile @Nullable LoopDevice readOnly;

  /** Mounts the file. Loop devices are made on demand. */
  Attachment(String name, Path file, BlockDevice device, AutoCloseable lease) throws IOException {
    this.name = name;
    this.file = file;
    this.folder = Files.createDirectories(Objects.requireNonNull(file.getParent()));
    this.device = device;
    this.lease = lease;
    String fileName = file.getFileName().toString();
    this.server = FuseServer.start(FuseMount.mount(folder), name, fileName, device);
  }

  boolean serves(BlockDevice other) {
    return device.equals(other);
  }

  boolean holds(AutoCloseable other) {
    return lease.equals(other);
  }

  /** The writable device, unless someone has released it behind our back. */
  Optional<Path> path() {
    return Optional.ofNullable(writable).filter(LoopDevice::isBound).map(LoopDevice::path);
  }

  Optional<Path> readOnlyPath() {
    return Optional.ofNullable(readOnly).filter(LoopDevice::isBound).map(LoopDevice::path);
  }

  Path bindWritable() throws IOException {
    LoopDevice bound = bind(writable, false);
    writable = bound;
    return bound.path();
  }

  Path bindReadOnly() throws IOException {
    bindWritable();
    LoopDevice bound = bind(readOnly, true);
    readOnly = bound;
    return bound.path();
  }

  private LoopDevice bind(@Nullable LoopDevice known, boolean readOnly) throws IOException {
    return known != null && known.isBound()
        ? known
        : ClientThread.call(() -> LoopDevice.bind(file, readOnly));
  }

  /** The read-only device comes first. */
  private List<LoopDevice> loops() {
    return Stream.of(readOnly, writable).filter(Objects::nonNull).toList();
  }

  /** Releases all loop devices, or none of them: then it returns one that is in use. */
  Optional<Busy> tryRelease() throws IOException {
    return ClientThread.call(
        () -> {
          for (LoopDevice loop : loops()) {
            if (loop.isClaimed()) {
              return Optional.of(new Busy(loop.path(), true));
            }
          }
          for (LoopDevice loop : loops()) {
            if (!loop.tryRelease()) {
              restoreReadOnly();
              return Optional.of(new Busy(loop.path(), false));
            }
          }
          return Optional.empty();
        });
  }

  /** A device in use: claimed by a mount, or merely open. */
  record Busy(Path path, boolean claimed) {}

  /** Only an attempt to release a device shows whether it is open, so one may be gone already. */
  private void restoreReadOnly() {
    LoopDevice loop = readOnly;
    try {
      if (loop != null && !loop.isBound()) {
        loop.rebind(file, true);
      }
    } catch (IOException e) {
      readOnly = null;
      LOG.warn("{}: the unused read-only device was not set up again: {}", name, e.getMessage());
    }
  }

  /** Saves what the kernel still caches for devices in use, and lets them go with their users. */
  void abandon() throws IOException {
    for (LoopDevice loop : loops()) {
      ClientThread.call(
          () -> {
            try {
              loop.sync();
            } finally {
              loop.releaseWhenUnused();
            }
            return loop;
          });
    }
  }

  /** Stops serving. After this the device gets no more requests. */
  void unmount() throws IOException {
    FuseMount.unmount(folder);
    server.awaitEnd();
    Files.deleteIfExists(folder);
  }

  void flushAndEndLease() throws IOException {
    try {
      device.flush();
    } finally {
      endLease(name, lease);
    }
  }

  static void endLease(String name, AutoCloseable lease) {
    try {
      lease.close();
    } catch (Exception e) {
      LOG.warn("{}: could not end the lease", name, e);
    }
  }
}
