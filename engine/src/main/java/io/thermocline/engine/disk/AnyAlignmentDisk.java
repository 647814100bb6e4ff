package io.thermocline.engine.disk;

import java.io.IOException;
import java.lang.foreign.MemorySegment;

/**
 * Lifts a disk's alignment rules, by passing what does not meet them through a buffer that does.
 *
 * <p>A write that covers part of a block reads that block, changes it and writes it back. The
 * caller must keep other writes to the block away meanwhile.
 */
public final class AnyAlignmentDisk extends ForwardingDisk {
  private static final int BOUNCE_BYTES = 128 << 10;
  private static final ThreadLocal<MemorySegment> BOUNCE =
      ThreadLocal.withInitial(() -> Buffers.allocate(BOUNCE_BYTES));

  private final int blockBytes;

  public AnyAlignmentDisk(Disk strict) {
    super(strict);
    blockBytes = strict.blockBytes();
  }

  @Override
  public void read(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    if (aligned(offsetBytes, buffer, bufferOffset, lengthBytes)) {
      super.read(offsetBytes, buffer, bufferOffset, lengthBytes);
    } else {
      bounce(false, offsetBytes, buffer, bufferOffset, lengthBytes);
    }
  }

  @Override
  public void write(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    if (aligned(offsetBytes, buffer, bufferOffset, lengthBytes)) {
      super.write(offsetBytes, buffer, bufferOffset, lengthBytes);
    } else {
      bounce(true, offsetBytes, buffer, bufferOffset, lengthBytes);
    }
  }

  private boolean aligned(long offsetBytes, MemorySegment buffer, long bufferOffset, int length) {
    return buffer.isNative()
        && (offsetBytes | (buffer.address() + bufferOffset) | length) % blockBytes == 0;
  }

  private void bounce(
      boolean write, long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    MemorySegment bounce = BOUNCE.get();
    for (int done = 0; done < lengthBytes; ) {
      int lead = (int) ((offsetBytes + done) % blockBytes);
      long start = offsetBytes + done - lead;
      int piece = Math.min(lengthBytes - done, BOUNCE_BYTES - lead);
      int span = (int) Buffers.roundUp(lead + piece, blockBytes);
      if (!write || span != piece) {
        super.read(start, bounce, 0, span);
      }
      if (write) {
        MemorySegment.copy(buffer, bufferOffset + done, bounce, lead, piece);
        super.write(start, bounce, 0, span);
      } else {
        MemorySegment.copy(bounce, lead, buffer, bufferOffset + done, piece);
      }
      done += piece;
    }
  }
}
