package io.thermocline.csi.node;

import io.thermocline.csi.protocol.FileSystemType;
import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.fuse.ClientThread;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Makes file systems that Linux 5.4 can mount, however new the tools are: they come with the image,
 * and the kernel with the node. The device must read as zeros.
 */
final class Mkfs {
  /** "none" drops whatever mke2fs.conf would switch on. */
  private static final String EXT4_FEATURES =
      "none,has_journal,ext_attr,resize_inode,dir_index,filetype,extent,64bit,flex_bg,"
          + "sparse_super,large_file,huge_file,dir_nlink,extra_isize,metadata_csum";

  /**
   * The XFS features since Linux 5.4, as mkfs.xfs takes them. xfsprogs ships a profile for this,
   * but in some releases its own mkfs.xfs cannot parse it.
   */
  private static final List<String> NEWER_XFS_FEATURES =
      List.of("-mbigtime", "-minobtcount", "-mmetadir", "-inrext64", "-iexchange", "-nparent");

  // Two masks in the XFS superblock, and the bits of them that Linux 5.4 knows.
  private static final int XFS_RO_COMPAT_OFFSET = 212;
  private static final int XFS_INCOMPAT_OFFSET = 216;
  private static final int XFS_KNOWN_BITS = 0b111;

  private Mkfs() {}

  static void run(FileSystemType type, Path device) throws IOException {
    switch (type) {
      case EXT4 -> ext4(device);
      case XFS -> xfs(device);
    }
  }

  /** No blocks are reserved for root, since the claim's owner paid for them all. */
  private static void ext4(Path device) throws IOException {
    Program.MKFS_EXT4.run(
        List.of(
            "-q",
            "-b4096",
            "-I256",
            "-m0",
            "-O" + EXT4_FEATURES,
            "-Enodiscard,lazy_itable_init=1,lazy_journal_init=1",
            device.toString()));
  }

  private static void xfs(Path device) throws IOException {
    List<String> arguments = new ArrayList<>(List.of("-q", "-K", "-ssize=4096"));
    // mkfs.xfs refuses to switch off a feature that it has never heard of.
    String usage = Program.MKFS_XFS.attempt(List.of()).output();
    NEWER_XFS_FEATURES.stream()
        .filter(option -> usage.contains(option.substring(2) + "="))
        .forEach(option -> arguments.add(option + "=0"));
    arguments.add(device.toString());
    Program.MKFS_XFS.run(arguments);

    ByteBuffer superblock = ClientThread.call(() -> firstSector(device));
    int features = superblock.getInt(XFS_RO_COMPAT_OFFSET) | superblock.getInt(XFS_INCOMPAT_OFFSET);
    if ((features & ~XFS_KNOWN_BITS) != 0) {
      throw new IOException(
          "mkfs.xfs used features that Linux 5.4 lacks; use an older xfsprogs, or ext4");
    }
  }

  private static ByteBuffer firstSector(Path device) throws IOException {
    ByteBuffer sector = ByteBuffer.allocate(BlockDevice.SECTOR_BYTES);
    try (FileChannel channel = FileChannel.open(device)) {
      channel.read(sector);
    }
    return sector;
  }
}
