package io.thermocline.engine.head;

import io.thermocline.engine.block.DamagedException;
import io.thermocline.engine.copy.Digests;
import io.thermocline.engine.copy.ExtentInfo;
import io.thermocline.engine.copy.Op;
import io.thermocline.engine.copy.Request;
import io.thermocline.engine.disk.SharedBuffers;
import io.thermocline.engine.layout.Range;
import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.LongSupplier;

/**
 * Makes one copy like another, sending only the chunks that differ. The caller holds the range.
 *
 * <p>A bad chunk at the source is repaired first. If no copy has it sound, its bytes go to a
 * replica that is being filled with their mark, so damage never passes for data.
 */
final class Copying {
  static final int PIECE_BYTES = Request.MAX_DATA_BYTES;

  private final Link source;
  private final Link target;
  private final Standing standing;
  private final Mending mending;
  private final LongSupplier sizeBytes;
  private boolean heedsTarget;
  private boolean sourceChanged;

  /** How the target stands to the source, in the extent that is copied. */
  enum Standing {
    IN_SYNC,
    /** It is behind, but has missed nothing here. */
    CURRENT,
    STALE
  }

  /** The caller flushes a target that is not in sync. */
  Copying(Link source, Link target, Standing standing, Mending mending, LongSupplier sizeBytes) {
    this.source = source;
    this.target = target;
    this.standing = standing;
    this.mending = mending;
    this.sizeBytes = sizeBytes;
  }

  private void send(Request change) throws LinkFailure {
    if (standing == Standing.IN_SYNC) {
      target.call(change);
    } else {
      // A power loss there takes nothing that a pod relies on.
      target.callUncounted(change);
    }
  }

  /**
   * Copies an extent to a target in sync, except that a chunk which matches its checksum there goes
   * the other way. A restart has the source forget checksums, and then rot looks like a write.
   *
   * @return whether that has changed the source
   */
  boolean reconcile(int extent) throws IOException {
    heedsTarget = true;
    wholeExtent(extent);
    return sourceChanged;
  }

  void wholeExtent(int extent) throws IOException {
    Range range = Range.of(extent);
    long period = periodAtSource(extent);
    for (long at = range.offsetBytes(); at < range.endBytes(); at += PIECE_BYTES) {
      piece(at, period);
    }
    try {
      finish(extent);
    } catch (LinkFailure failure) {
      // The extent is still shared there, so nothing in it has changed, and its period still holds.
      if (!failure.noSpace()) {
        throw failure;
      }
    }
  }

  /** Returns how many bytes that sent, of data and of digests. */
  long piece(long offsetBytes, long period) throws IOException {
    if (offsetBytes >= sizeBytes.getAsLong()) {
      return 0;
    }
    int length = (int) Math.min(PIECE_BYTES, sizeBytes.getAsLong() - offsetBytes);
    Digests have = digests(target, offsetBytes, length);
    if (have.allHoles()) {
      // Hashing would only read the source twice.
      int firstChunk = (int) (offsetBytes % Pool.SLOT_BYTES / Pool.CHUNK_BYTES);
      long written =
          atSource((int) (offsetBytes / Pool.SLOT_BYTES)).map(ExtentInfo::written).orElse(0L);
      try {
        return have.sizeBytes()
            + sendData(offsetBytes, runs(written >>> firstChunk, length), period);
      } catch (LinkFailure failure) {
        if (!failure.link().equals(source) || failure.unreachable()) {
          throw failure;
        }
      }
    }
    Digests want = mendedDigests(offsetBytes, length, have);
    long data = 0;
    long holes = 0;
    long sent = (long) have.sizeBytes() + want.sizeBytes();
    for (int chunk = 0; chunk < Digests.chunks(length); chunk++) {
      long at = offsetBytes + (long) chunk * Pool.CHUNK_BYTES;
      if (want.isDamaged(chunk)) {
        sent += passDamageOn(at, period);
      } else if (!want.sameAs(have, chunk)) {
        boolean rival = heedsTarget && !have.isHole(chunk) && !have.isBad(chunk);
        if (want.isHole(chunk)) {
          holes |= 1L << chunk;
        } else if (rival && mending.adoptIfVouchedFor(source, target, at)) {
          sourceChanged = true;
        } else {
          data |= 1L << chunk;
        }
      }
    }
    // Data before holes: an extent that is emptied on the way would give up its slot.
    sent += sendData(offsetBytes, runs(data, length), period);
    for (Run run : runs(holes, length)) {
      send(Request.of(Op.ZERO, offsetBytes + run.startBytes, run.lengthBytes, period));
    }
    return sent;
  }

  private long sendData(long offsetBytes, List<Run> runs, long period) throws LinkFailure {
    long sent = 0;
    for (Run run : runs) {
      try (var loan = SharedBuffers.PIECES.borrow()) {
        MemorySegment data = loan.memory().asSlice(0, run.lengthBytes);
        source.call(Request.of(Op.COPY_READ, offsetBytes + run.startBytes, data, 0));
        send(Request.of(Op.COPY_WRITE, offsetBytes + run.startBytes, data, period));
      }
      sent += run.lengthBytes;
    }
    return sent;
  }

  /** The source's digests, in which only the chunks that no copy has sound are still damaged. */
  private Digests mendedDigests(long offsetBytes, int length, Digests have) throws IOException {
    Digests first = digests(source, offsetBytes, length);
    long lost = 0;
    boolean mended = false;
    for (int chunk = 0; chunk < Digests.chunks(length); chunk++) {
      long at = offsetBytes + (long) chunk * Pool.CHUNK_BYTES;
      if (first.isBad(chunk)) {
        boolean offered = standing != Standing.IN_SYNC && !have.isHole(chunk) && !have.isBad(chunk);
        if (mending.mend(source, at) || (offered && mending.mendFromStale(source, target, at))) {
          mended = true;
        } else {
          lost |= 1L << chunk;
        }
      }
    }
    Digests want = mended ? digests(source, offsetBytes, length) : first;
    for (int chunk = 0; chunk < Digests.chunks(length); chunk++) {
      if (want.isDamaged(chunk) && (lost >>> chunk & 1) == 0) {
        throw new LinkFailure(
            source, new DamagedException(source + " has found more damage meanwhile"));
      }
      // A read error may pass, and marking the chunk elsewhere would give it up for good.
      if (want.isBad(chunk) && !want.isDamaged(chunk)) {
        throw new LinkFailure(
            source, new UnreadableException(source, offsetBytes + (long) chunk * Pool.CHUNK_BYTES));
      }
    }
    return want;
  }

  /** A target that has missed nothing has the chunk's mark already, or has it sound. */
  private long passDamageOn(long offsetBytes, long period) throws LinkFailure {
    if (standing != Standing.STALE) {
      return 0;
    }
    MemorySegment chunk = mending.chunkAt(offsetBytes);
    source.call(Request.of(Op.SALVAGE, offsetBytes, chunk, 0));
    send(Request.of(Op.SPOIL, offsetBytes, chunk, period));
    return chunk.byteSize();
  }

  /**
   * Gives the target the source's period, so that it can later tell others what they have missed.
   * Only after the data: this may lower it, and hide the extent from the next comparison.
   */
  void finish(int extent) throws IOException {
    send(Request.of(Op.SET_PERIOD, Range.of(extent).offsetBytes(), 1, periodAtSource(extent)));
  }

  private long periodAtSource(int extent) throws IOException {
    return atSource(extent).map(ExtentInfo::period).orElse(0L);
  }

  private Optional<ExtentInfo> atSource(int extent) throws IOException {
    return ExtentInfo.decode(source.call(Request.of(Op.LIST, Range.of(extent)))).stream().findAny();
  }

  private static Digests digests(Link link, long offsetBytes, int length) throws IOException {
    return new Digests(link.call(Request.of(Op.DIGEST, offsetBytes, length, 0)), length);
  }

  private record Run(int startBytes, int lengthBytes) {}

  /** The stretches of neighbouring chunks in a set, up to a length. */
  private static List<Run> runs(long chunks, int lengthBytes) {
    List<Run> runs = new ArrayList<>();
    for (long left = chunks & ((1L << Digests.chunks(lengthBytes)) - 1); left != 0; ) {
      int first = Long.numberOfTrailingZeros(left);
      int end = first + Long.numberOfTrailingZeros(~(left >>> first));
      int start = first * Pool.CHUNK_BYTES;
      runs.add(new Run(start, Math.min(end * Pool.CHUNK_BYTES, lengthBytes) - start));
      left &= -1L << end;
    }
    return runs;
  }
}
