package io.thermocline.engine.pool;

import java.nio.ByteBuffer;
import java.util.UUID;
import java.util.zip.CRC32C;

/**
 * The checksum that leads each piece of a pool's metadata: the CRC-32C of the bytes that follow it,
 * mixed with the pool's id and the piece's position. So what an earlier pool left on the disk, or a
 * write that went astray, does not pass for the real thing.
 */
record Checksums(int salt) {
  /** For the superblock, which has to be read before the pool's id is known. */
  static final Checksums PLAIN = new Checksums(0);

  static Checksums of(UUID poolId) {
    return new Checksums((int) poolId.getLeastSignificantBits());
  }

  /** Sets the first four of the {@code length} bytes at {@code start}. */
  void seal(ByteBuffer buffer, int start, int length, int position) {
    buffer.putInt(start, compute(buffer, start, length, position));
  }

  boolean intact(ByteBuffer buffer, int start, int length, int position) {
    return buffer.getInt(start) == compute(buffer, start, length, position);
  }

  Sealer sealer(ByteBuffer buffer) {
    return new Sealer(buffer, salt);
  }

  /** Does what {@link #seal} does in one buffer, without allocating. For one thread at a time. */
  static final class Sealer {
    private final CRC32C crc = new CRC32C();
    private final ByteBuffer buffer;
    private final ByteBuffer window;
    private final int salt;

    private Sealer(ByteBuffer buffer, int salt) {
      this.buffer = buffer;
      this.salt = salt;
      window = buffer.duplicate();
    }

    void seal(int start, int length, int position) {
      crc.reset();
      crc.update(window.limit(start + length).position(start + Integer.BYTES));
      buffer.putInt(start, (int) crc.getValue() ^ salt ^ position);
    }
  }

  private int compute(ByteBuffer buffer, int start, int length, int position) {
    CRC32C crc = new CRC32C();
    int from = start + Integer.BYTES;
    if (buffer.hasArray()) {
      // Several times as fast for a short record, and a pool opens millions.
      crc.update(buffer.array(), buffer.arrayOffset() + from, length - Integer.BYTES);
    } else {
      crc.update(buffer.slice(from, length - Integer.BYTES));
    }
    return (int) crc.getValue() ^ salt ^ position;
  }
}
