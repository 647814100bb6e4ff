package io.thermocline.engine.linux;

import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Optional;

/** A lock that one holder on the machine has at a time, and that ends with the holder's process. */
public final class LockFile implements AutoCloseable {
  private final Path path;
  private final Descriptor file;
  private final String identity;

  private LockFile(Path path, Descriptor file, String identity) {
    this.path = path;
    this.file = file;
    this.identity = identity;
  }

  /** Locks a folder, or a file that is made if need be. Empty if another holder has the lock. */
  public static Optional<LockFile> tryLock(Path path) throws IOException {
    try {
      Files.createFile(
          path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    } catch (FileAlreadyExistsException e) {
      // It is an earlier or a current holder's; the lock tells which.
    }
    String identity = identityOf(path);
    Descriptor file = Descriptor.open(path, Descriptor.O_RDONLY);
    try {
      file.lock();
      // A holder that deleted the file meanwhile would leave us with a lock that nobody sees.
      if (identity.equals(identityOf(path))) {
        return Optional.of(new LockFile(path, file, identity));
      }
    } catch (IOException e) {
      boolean held = e instanceof ErrnoException failed && failed.errno() == ErrnoException.EAGAIN;
      if (!held && !(e instanceof NoSuchFileException)) {
        file.close();
        throw e;
      }
    }
    file.close();
    return Optional.empty();
  }

  /** The file's device and inode, which no other file on the machine has while the lock is held. */
  public String identity() {
    return identity;
  }

  private static String identityOf(Path path) throws IOException {
    return Files.getAttribute(path, "unix:dev") + "-" + Files.getAttribute(path, "unix:ino");
  }

  public void deleteAndClose() throws IOException {
    try (file) {
      Files.deleteIfExists(path);
    }
  }

  @Override
  public void close() {
    file.close();
  }
}
