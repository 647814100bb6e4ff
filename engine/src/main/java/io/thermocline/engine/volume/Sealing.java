package io.thermocline.engine.volume;

import static io.thermocline.engine.pool.Pool.CHUNK_BYTES;

import io.thermocline.engine.pool.Sums;
import java.io.IOException;

/** Gives an extent at rest its checksums. Chunks that have theirs keep them, and are not read. */
final class Sealing {
  private Sealing() {}

  /**
   * Does nothing if the extent has changed since it was {@code seen}. The caller has flushed since
   * then: a seal must not outlast the data that it is for. Returns how many bytes it has read.
   */
  static long seal(Extent extent, Integrity.View seen) throws IOException {
    Sums sums;
    Extent.Place place;
    extent.hold();
    try {
      place = extent.place();
      if (place.written() == 0 || extent.integrity().view().changes() != seen.changes()) {
        return 0;
      }
      sums = Checking.sumsOf(extent);
    } finally {
      extent.release();
    }
    long missing = place.written() & ~sums.covered() & ~extent.integrity().damaged();
    Pieces.forEach(
        missing,
        (offset, piece) -> {
          Checking.readAsIs(extent, offset, piece, false);
          for (int at = 0; at < piece.byteSize(); at += CHUNK_BYTES) {
            sums.put((offset + at) / CHUNK_BYTES, piece.asSlice(at, CHUNK_BYTES));
          }
        });
    extent.hold();
    try {
      if (extent.integrity().view().changes() == seen.changes()) {
        place.slots().sums().write(place.slot(), sums);
        extent.integrity().replace(sums.seal(), true);
        place.slots().recordSeal(place.slot(), sums.seal());
      }
    } finally {
      extent.release();
    }
    return (long) Long.bitCount(missing) * CHUNK_BYTES;
  }
}
