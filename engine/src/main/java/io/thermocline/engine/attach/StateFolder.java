package io.thermocline.engine.attach;

import static java.util.stream.Collectors.toSet;

import io.thermocline.engine.fuse.ClientThread;
import io.thermocline.engine.fuse.FuseMount;
import io.thermocline.engine.linux.LockFile;
import io.thermocline.engine.loop.LoopDevice;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Collection;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The folder with one owner's mounts, as {@code mounts/NAME}. The owner has the lock on {@code
 * mounts} itself, which unlike a lock file cannot be deleted while a mount is there.
 *
 * <p>The file in each mount is named after that folder's device and inode. Those are unique on the
 * machine and the same in every container, and a copy of the folder gets others. So whoever holds
 * the lock knows that a loop device on a file of that name is a dead predecessor's.
 */
final class StateFolder implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StateFolder.class);

  private final Path mounts;
  private final LockFile lock;
  private final String filePrefix;

  StateFolder(Path folder) throws IOException {
    mounts = folder.toAbsolutePath().resolve("mounts");
    Files.createDirectories(folder);
    Files.createDirectories(
        mounts, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    lock =
        LockFile.tryLock(mounts)
            .orElseThrow(
                () ->
                    new IOException(
                        "another process is using "
                            + folder
                            + "; stop it or choose another folder"));
    filePrefix = "thermocline-" + lock.identity() + "-";
  }

  /** A path for a volume's file, whose last part no other attachment has had. */
  Path newFile(String name) {
    String unique = Long.toHexString(ThreadLocalRandom.current().nextLong());
    return mounts.resolve(name).resolve(filePrefix + unique);
  }

  /** The path that a predecessor gave a file, if the file is from this folder. */
  Optional<Path> earlierFile(String name, String fileName) {
    return Optional.of(mounts.resolve(name).resolve(fileName))
        .filter(_ -> fileName.startsWith(filePrefix));
  }

  /** Clears the mounts and loop devices of predecessors, apart from those that are inherited. */
  void clearAllBut(Collection<Attachment> inherited) throws IOException {
    Set<String> names = inherited.stream().map(Attachment::name).collect(toSet());
    Set<String> files = inherited.stream().map(Attachment::fileName).collect(toSet());
    // Mounts first: unmounting fails any request that the dead server left unanswered.
    try (DirectoryStream<Path> folders = Files.newDirectoryStream(mounts)) {
      for (Path folder : folders) {
        if (!names.contains(folder.getFileName().toString())) {
          FuseMount.unmount(folder);
          remove(folder);
        }
      }
    }
    for (LoopDevice device : LoopDevice.bound()) {
      if (device.fileName().startsWith(filePrefix) && !files.contains(device.fileName())) {
        clear(device);
      }
    }
  }

  /** Removes what was a mount's folder. One that stays does no harm, so it stops nothing. */
  static void remove(Path folder) {
    try {
      Files.deleteIfExists(folder);
    } catch (IOException e) {
      LOG.warn("Leaving a folder that is no longer needed: {}", e.toString());
    }
  }

  /** Lets go of a loop device whose mount is dead. */
  static void clear(LoopDevice device) throws IOException {
    boolean inUse =
        ClientThread.call(
            () -> {
              device.releaseWhenUnused();
              return device.isBound();
            });
    if (inUse) {
      LOG.warn(
          "{} died with an earlier process and is still in use. It fails all I/O, and goes away"
              + " once it is unmounted and closed.",
          device.path());
    } else {
      LOG.info("Released {}, which an earlier process left behind", device.path());
    }
  }

  @Override
  public void close() {
    lock.close();
  }
}
