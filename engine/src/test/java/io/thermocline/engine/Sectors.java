package io.thermocline.engine;

import static io.thermocline.engine.block.BlockDevice.SECTOR_BYTES;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.thermocline.engine.block.BlockDevice;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Test data: each sector says which write made it and where it belongs. Write zero is zeros. */
public final class Sectors {
  public static final int PER_CHUNK = 128;
  public static final int PER_EXTENT = Engine.EXTENT_BYTES / SECTOR_BYTES;

  /** What {@link #read} gives for a sector that no write to that place could have made. */
  public static final int GARBAGE = -1;

  private Sectors() {}

  public static long bytes(int sectors) {
    return (long) sectors * SECTOR_BYTES;
  }

  public static void write(BlockDevice device, int first, int count, int stamp) throws IOException {
    try (Arena arena = Arena.ofConfined()) {
      // Every other write comes from memory that a disk cannot take as it is.
      long lead = stamp % 2 * 8L;
      MemorySegment buffer = arena.allocate(lead + bytes(count), 4096);
      for (long at = 0; at < bytes(count); at += Long.BYTES) {
        buffer.set(JAVA_LONG, lead + at, word(stamp, first + at / SECTOR_BYTES));
      }
      device.write(bytes(first), buffer, lead, (int) bytes(count));
    }
  }

  /** The stamp of each sector. */
  public static int[] read(BlockDevice device, int first, int count) throws IOException {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment buffer = arena.allocate(bytes(count), 4096).fill((byte) 0x55);
      device.read(bytes(first), buffer, 0, (int) bytes(count));
      int[] stamps = new int[count];
      for (int i = 0; i < count; i++) {
        int stamp = (int) (buffer.get(JAVA_LONG, bytes(i)) >>> 32);
        long differences = 0;
        for (int at = 0; at < SECTOR_BYTES; at += Long.BYTES) {
          differences |= buffer.get(JAVA_LONG, bytes(i) + at) ^ word(stamp, (long) first + i);
        }
        stamps[i] = differences == 0 ? stamp : GARBAGE;
      }
      return stamps;
    }
  }

  public static int[] readAll(BlockDevice device) throws IOException {
    return read(device, 0, (int) (device.sizeBytes() / SECTOR_BYTES));
  }

  private static long word(int stamp, long sector) {
    return stamp == 0 ? 0 : ((long) stamp << 32) | sector;
  }
}
