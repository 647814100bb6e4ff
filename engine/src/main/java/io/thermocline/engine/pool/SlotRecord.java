package io.thermocline.engine.pool;

import java.nio.ByteBuffer;

/**
 * What one slot holds.
 *
 * <pre>
 * 0     4       8       16        24        32       40        48       52     56       64
 * | crc | state | layer | version | written | synced | damaged | extent | seal | period |
 * </pre>
 *
 * @param layer whose data this is; zero in a free slot
 * @param version of two records for one extent, the higher counts
 * @param written one bit for each chunk that holds data; the others read as zeros
 * @param synced those of the written chunks that are known to have reached the medium
 * @param period the last of a head's write periods in which the extent changed
 * @param damaged those of the written chunks that have failed their checksum, and are not served
 * @param seal that of the {@link Sums} which the data must match; zero while it may be changing
 */
public record SlotRecord(
    long layer,
    int extentIndex,
    long version,
    long written,
    long synced,
    long period,
    long damaged,
    int seal) {
  static final int BYTES = 64;
  static final SlotRecord FREE = new SlotRecord(0, 0, 0, 0, 0);

  private static final int STATE = 4;
  private static final int LAYER = 8;
  private static final int VERSION = 16;
  private static final int WRITTEN = 24;
  private static final int SYNCED = 32;
  private static final int DAMAGED = 40;
  private static final int EXTENT = 48;
  private static final int SEAL = 52;
  private static final int PERIOD = 56;

  /** Neither is zero, so that a table which was zeroed shows as damage and not as free space. */
  private static final int STATE_FREE = 1;

  private static final int STATE_USED = 2;

  public SlotRecord(long layer, int extentIndex, long version, long written, long synced) {
    this(layer, extentIndex, version, written, synced, 0);
  }

  public SlotRecord(
      long layer, int extentIndex, long version, long written, long synced, long period) {
    this(layer, extentIndex, version, written, synced, period, 0, 0);
  }

  SlotRecord withPeriod(long newPeriod) {
    return new SlotRecord(layer, extentIndex, version, written, synced, newPeriod, damaged, seal);
  }

  public SlotRecord withDamaged(long chunks) {
    return new SlotRecord(
        layer, extentIndex, version, written, synced, period, chunks & written, seal);
  }

  public SlotRecord withSeal(int newSeal) {
    return new SlotRecord(layer, extentIndex, version, written, synced, period, damaged, newSeal);
  }

  boolean free() {
    return layer == 0;
  }

  SlotRecord withChunks(long newWritten, long newSynced) {
    return new SlotRecord(
        layer,
        extentIndex,
        version,
        newWritten,
        newSynced & newWritten,
        period,
        damaged & newWritten,
        seal);
  }

  static boolean intact(ByteBuffer table, int at, int slot, Checksums checksums) {
    int state = table.getLong(at + LAYER) == 0 ? STATE_FREE : STATE_USED;
    return table.getInt(at + STATE) == state
        && table.getInt(at + EXTENT) >= 0
        && checksums.intact(table, at, BYTES, slot);
  }

  static boolean hasUnsyncedChunks(ByteBuffer table, int at) {
    return table.getLong(at + WRITTEN) != table.getLong(at + SYNCED);
  }

  static SlotRecord decode(ByteBuffer table, int at) {
    return new SlotRecord(
        table.getLong(at + LAYER),
        table.getInt(at + EXTENT),
        table.getLong(at + VERSION),
        table.getLong(at + WRITTEN),
        table.getLong(at + SYNCED),
        table.getLong(at + PERIOD),
        table.getLong(at + DAMAGED) & table.getLong(at + WRITTEN),
        table.getInt(at + SEAL));
  }

  /**
   * Makes a stored record that of this extent, unsealed and with more chunks. It needs a checksum.
   */
  static void addWritten(
      ByteBuffer table,
      int at,
      long layer,
      int extentIndex,
      long version,
      long chunks,
      long period,
      long damaged) {
    long before = table.getLong(at + WRITTEN);
    long written = before | chunks;
    table.putInt(at + STATE, STATE_USED);
    table.putLong(at + LAYER, layer);
    table.putLong(at + VERSION, version);
    table.putLong(at + WRITTEN, written);
    table.putLong(at + SYNCED, table.getLong(at + SYNCED) & written);
    table.putInt(at + EXTENT, extentIndex);
    table.putLong(at + PERIOD, Math.max(table.getLong(at + PERIOD), period));
    table.putLong(at + DAMAGED, (table.getLong(at + DAMAGED) & before) | (damaged & written));
    table.putInt(at + SEAL, 0);
  }

  void encode(ByteBuffer table, int at, int slot, Checksums checksums) {
    for (int word = 0; word < BYTES; word += Long.BYTES) {
      table.putLong(at + word, 0);
    }
    table.putInt(at + STATE, free() ? STATE_FREE : STATE_USED);
    table.putLong(at + LAYER, layer);
    table.putLong(at + VERSION, version);
    table.putLong(at + WRITTEN, written);
    table.putLong(at + SYNCED, synced);
    table.putInt(at + EXTENT, extentIndex);
    table.putLong(at + PERIOD, period);
    table.putLong(at + DAMAGED, damaged);
    table.putInt(at + SEAL, seal);
    checksums.seal(table, at, BYTES, slot);
  }
}
