package io.thermocline.engine.pool;

import io.thermocline.engine.disk.DirectDisk;
import io.thermocline.engine.disk.Disk;
import io.thermocline.engine.disk.SimulatedDisk;
import io.thermocline.engine.disk.Simulation;
import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.pool.PoolRefusedException.Reason;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;

/** Turns a {@link PoolConfig} into an open disk, making its file where that is asked for. */
final class PoolDisks {
  private PoolDisks() {}

  static Disk open(PoolConfig config) throws IOException {
    Path path = config.path().toAbsolutePath();
    if (config.fileSizeBytes() > 0
        && config.expectedId() == null
        && (!Files.exists(path) || (Files.isRegularFile(path) && Files.size(path) == 0))) {
      createFile(path, config.fileSizeBytes());
    }
    if (!Files.exists(path)) {
      throw missing(path);
    }
    boolean device = DirectDisk.isBlockDevice(path);
    if (!device && !Files.isRegularFile(path)) {
      throw new PoolRefusedException(
          Reason.INVALID, path + " is neither a block device nor a regular file; name one that is");
    }
    Simulation simulation = config.simulation();
    if (device && simulation != null) {
      throw new PoolRefusedException(
          Reason.INVALID, path + " is a device, and only a file pool can have a simulated latency");
    }
    Disk disk = openExclusively(path);
    return simulation == null ? disk : new SimulatedDisk(disk, simulation);
  }

  private static Disk openExclusively(Path path) throws IOException {
    try {
      return DirectDisk.open(path);
    } catch (ErrnoException e) {
      throw switch (e.errno()) {
        case ErrnoException.EBUSY, ErrnoException.EAGAIN ->
            new PoolRefusedException(
                Reason.IN_USE,
                path
                    + " is in use: it is mounted, part of another device, or open as a pool."
                    + " Release it, or name another disk");
        case ErrnoException.ENOENT, ErrnoException.ENXIO, ErrnoException.ENODEV -> missing(path);
        default -> e;
      };
    }
  }

  private static void createFile(Path path, long sizeBytes) throws IOException {
    if (path.normalize().startsWith("/dev") && !path.normalize().startsWith("/dev/shm")) {
      // A mistyped device name must not become a file in memory that the next boot forgets.
      throw missing(path);
    }
    Pools.checkSize(path.toString(), sizeBytes);
    Path folder = path.resolveSibling("");
    try {
      Files.createDirectories(folder);
      if (!Files.exists(path)) {
        Files.createFile(
            path,
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
      }
    } catch (FileSystemException e) {
      throw new PoolRefusedException(
          Reason.INVALID,
          "cannot make the file %s (%s); name a folder that can be written to".formatted(path, e)
              + ", which in a cluster is one of the chart's poolDirs");
    }
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.setLength(sizeBytes);
      file.getFD().sync();
    }
    // The file's name has to be as durable as what is written into it.
    try (FileChannel directory = FileChannel.open(folder)) {
      directory.force(true);
    }
  }

  private static PoolRefusedException missing(Path path) {
    return new PoolRefusedException(
        Reason.MISSING, path + " does not exist; attach the disk, or correct the path");
  }
}
