package io.thermocline.engine.pool;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.disk.Disk;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Tells whether a disk holds someone else's data.
 *
 * <p>File systems, partition tables, RAID and volume managers all mark the start or the end of a
 * disk. So a disk is blank only if both ends are all zeros; the known marks serve to name what is
 * there, and to notice one that was made over a pool.
 */
final class Signatures {
  private static final int HEAD_BYTES = 4 << 20;
  private static final int TAIL_BYTES = 1 << 20;

  private record Mark(String what, int offsetBytes, String hex) {
    int pageOffset() {
      return offsetBytes - offsetBytes % Disk.PAGE_BYTES;
    }

    boolean isIn(MemorySegment page) {
      MemorySegment magic = MemorySegment.ofArray(HexFormat.of().parseHex(hex));
      return page.asSlice(offsetBytes - pageOffset(), magic.byteSize()).mismatch(magic) < 0;
    }
  }

  /** All lie between a pool's two superblocks, or where the first holds other, fixed bytes. */
  private static final List<Mark> MARKS =
      List.of(
          new Mark("an XFS file system", 0, "58465342"),
          new Mark("a LUKS volume", 0, "4c554b53babe"),
          new Mark("a Ceph OSD", 0, "626c756573746f7265"),
          new Mark("a qcow2 image", 0, "514649fb"),
          new Mark("a SquashFS file system", 0, "68737173"),
          new Mark("an NTFS file system", 3, "4e54465320202020"),
          new Mark("an LVM physical volume", 512, "4c4142454c4f4e45"),
          new Mark("a GPT partition table", 512, "4546492050415254"),
          new Mark("a GPT partition table", 4096, "4546492050415254"),
          new Mark("an ext2, ext3 or ext4 file system", 1080, "53ef"),
          new Mark("an F2FS file system", 1024, "1020f5f2"),
          new Mark("swap space", 4086, "53574150535041434532"),
          new Mark("a RAID member", 0, "fc4e2ba9"),
          new Mark("a RAID member", 4096, "fc4e2ba9"),
          new Mark("a bcache or bcachefs device", 4120, "c68573f6"),
          new Mark("a ZFS pool", 131072, "0cb1ba0000000000"),
          new Mark("an ISO 9660 file system", 32769, "4344303031"),
          new Mark("a Btrfs file system", 65600, "5f42485266535f4d"),
          new Mark("a partition table or a FAT file system", 510, "55aa"));

  private Signatures() {}

  /** Names the known format that the disk starts with. */
  static Optional<String> known(Disk disk) {
    Map<Integer, MemorySegment> pages = new HashMap<>();
    return MARKS.stream()
        .filter(mark -> mark.isIn(pages.computeIfAbsent(mark.pageOffset(), at -> page(disk, at))))
        .map(Mark::what)
        .findFirst();
  }

  /**
   * A page that cannot be read has no mark, so that one bad sector does not close a pool. Such a
   * disk is never {@link #blank}.
   */
  private static MemorySegment page(Disk disk, int offsetBytes) {
    MemorySegment page = Buffers.allocate(Disk.PAGE_BYTES);
    try {
      disk.read(offsetBytes, page, 0, Math.clamp(end(disk) - offsetBytes, 0, Disk.PAGE_BYTES));
      return page;
    } catch (IOException _) {
      return page.fill((byte) 0);
    }
  }

  static boolean blank(Disk disk) throws IOException {
    long tail = Math.min(end(disk), TAIL_BYTES);
    return zeros(read(disk, 0, Math.min(end(disk), HEAD_BYTES)))
        && zeros(read(disk, end(disk) - tail, tail));
  }

  /** Zeroes both ends, so that no other program takes the disk for its own. */
  static void erase(Disk disk) throws IOException {
    MemorySegment zeros = Buffers.allocate(HEAD_BYTES);
    disk.write(0, zeros, 0, HEAD_BYTES);
    disk.write(end(disk) - TAIL_BYTES, zeros, 0, TAIL_BYTES);
    disk.sync();
  }

  private static long end(Disk disk) {
    return disk.sizeBytes() - disk.sizeBytes() % disk.blockBytes();
  }

  private static MemorySegment read(Disk disk, long offsetBytes, long length) throws IOException {
    MemorySegment memory = Buffers.allocate(length);
    disk.read(offsetBytes, memory, 0, (int) length);
    return memory;
  }

  private static boolean zeros(MemorySegment memory) {
    return memory.mismatch(MemorySegment.ofArray(new byte[(int) memory.byteSize()])) < 0;
  }
}
