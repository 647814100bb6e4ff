package io.thermocline.engine.volume;

import io.thermocline.engine.disk.SharedBuffers;
import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.lang.foreign.MemorySegment;

/** Goes through some of an extent's chunks in runs of neighbours, with a borrowed buffer. */
final class Pieces {
  /** Short enough that a request which queues behind it on a hard disk loses about one seek. */
  static final int LONGEST_BYTES = SharedBuffers.PIECE_BYTES;

  private Pieces() {}

  interface Work {
    /** The buffer is as long as the piece, and has another volume's bytes in it. */
    void on(int offset, MemorySegment piece) throws IOException;
  }

  static void forEach(long chunks, Work work) throws IOException {
    if (chunks == 0) {
      return;
    }
    try (var loan = SharedBuffers.PIECES.borrow()) {
      for (int offset = 0; offset < Pool.SLOT_BYTES; ) {
        int length = Chunks.runBytes(chunks, offset, LONGEST_BYTES);
        if (Chunks.contains(chunks, offset)) {
          work.on(offset, loan.memory().asSlice(0, length));
        }
        offset += length;
      }
    }
  }
}
