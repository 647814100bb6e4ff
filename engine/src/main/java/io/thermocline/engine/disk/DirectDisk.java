package io.thermocline.engine.disk;

import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.linux.Descriptor;
import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.reactor.DiskLane;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A block device or a regular file, used with direct I/O. */
public final class DirectDisk implements Disk {
  private static final Logger LOG = LoggerFactory.getLogger(DirectDisk.class);
  private static final int TYPE_MASK = 0xF000;
  private static final int TYPE_BLOCK_DEVICE = 0x6000;
  private static final int MIN_BLOCK_BYTES = 512;
  private static final long BLKSSZGET = 0x1268;
  private static final long BLKGETDISKSEQ = 0x80081280L;

  private final Path path;
  private final Descriptor descriptor;
  private final boolean device;
  private final long sizeBytes;
  private final int blockBytes;
  private final long powerCycle;

  private DirectDisk(Path path, Descriptor descriptor, boolean device) throws IOException {
    this.path = path;
    this.descriptor = descriptor;
    this.device = device;
    sizeBytes = descriptor.sizeBytes();
    blockBytes = device ? (int) query(descriptor, BLKSSZGET) : fileBlockBytes(descriptor);
    if (blockBytes > PAGE_BYTES) {
      throw new IOException(
          "%s has blocks of %d bytes; a pool needs a disk with blocks of at most %d"
              .formatted(path, blockBytes, PAGE_BYTES));
    }
    String boot = Files.readString(Path.of("/proc/sys/kernel/random/boot_id"));
    String plug = device ? plugNumber(descriptor) : "";
    powerCycle =
        UUID.nameUUIDFromBytes((boot + plug).getBytes(StandardCharsets.UTF_8))
            .getMostSignificantBits();
  }

  /**
   * Opens the disk for this process alone. A device that is mounted or otherwise claimed fails with
   * EBUSY, and a file that another engine has open with EAGAIN.
   */
  public static DirectDisk open(Path path) throws IOException {
    return open(path, true);
  }

  /** Opens the disk only to look at it, whoever else has it open. */
  public static DirectDisk openReadOnly(Path path) throws IOException {
    return open(path, false);
  }

  public static boolean isBlockDevice(Path path) throws IOException {
    return ((int) Files.getAttribute(path, "unix:mode") & TYPE_MASK) == TYPE_BLOCK_DEVICE;
  }

  private static DirectDisk open(Path path, boolean writable) throws IOException {
    boolean device = isBlockDevice(path);
    if (!device && !Files.isRegularFile(path)) {
      throw new IOException(path + " is neither a block device nor a regular file");
    }
    int access = Descriptor.O_RDWR | (device ? Descriptor.O_EXCL : 0);
    Descriptor descriptor = openDirect(path, writable ? access : Descriptor.O_RDONLY);
    try {
      if (writable && !device) {
        descriptor.lock();
      }
      return new DirectDisk(path, descriptor, device);
    } catch (IOException | RuntimeException e) {
      descriptor.close();
      throw e;
    }
  }

  private static Descriptor openDirect(Path path, int flags) throws ErrnoException {
    try {
      return Descriptor.open(path, flags | Descriptor.O_DIRECT, new DiskLane());
    } catch (ErrnoException e) {
      if (e.errno() != ErrnoException.EINVAL) {
        throw e;
      }
      LOG.warn("The file system of {} has no direct I/O; going through the page cache", path);
      return Descriptor.open(path, flags, new DiskLane());
    }
  }

  private static int fileBlockBytes(Descriptor descriptor) throws IOException {
    int alignment = descriptor.directAlignmentBytes();
    return alignment == 0 ? PAGE_BYTES : Math.max(alignment, MIN_BLOCK_BYTES);
  }

  /** From Linux 5.15 on, a device that is unplugged and comes back has a new number. */
  private static String plugNumber(Descriptor descriptor) throws IOException {
    try {
      return Long.toString(query(descriptor, BLKGETDISKSEQ));
    } catch (ErrnoException e) {
      if (e.errno() == ErrnoException.ENOTTY || e.errno() == ErrnoException.EINVAL) {
        return "";
      }
      throw e;
    }
  }

  private static long query(Descriptor descriptor, long request) throws IOException {
    MemorySegment answer = Buffers.allocate(Long.BYTES);
    descriptor.ioctl(request, answer);
    return answer.get(ValueLayout.JAVA_LONG, 0);
  }

  @Override
  public String location() {
    return path.toString();
  }

  @Override
  public long sizeBytes() {
    return sizeBytes;
  }

  @Override
  public int blockBytes() {
    return blockBytes;
  }

  @Override
  public boolean sparse() {
    return !device;
  }

  @Override
  public boolean simulated() {
    return false;
  }

  @Override
  public long powerCycle() {
    return powerCycle;
  }

  @Override
  public void read(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    descriptor.read(offsetBytes, buffer, bufferOffset, lengthBytes);
  }

  @Override
  public void write(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    try {
      descriptor.write(offsetBytes, buffer, bufferOffset, lengthBytes);
    } catch (ErrnoException e) {
      if (e.errno() == ErrnoException.ENOSPC) {
        throw new NoSpaceException("the storage under " + path + " is full; free some space there");
      }
      throw e;
    }
  }

  @Override
  public void sync() throws IOException {
    descriptor.syncData();
  }

  @Override
  public void close() {
    descriptor.close();
  }
}
