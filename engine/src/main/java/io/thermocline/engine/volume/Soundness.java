package io.thermocline.engine.volume;

import static io.thermocline.engine.pool.Pool.CHUNK_BYTES;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Comparator;
import java.util.List;
import java.util.Set;

/** What one volume knows of damage to its data, and the ways to deal with it. */
public final class Soundness {
  private final VolumeSpace space;
  private final Gate gate;
  private volatile boolean tolerant;

  Soundness(VolumeSpace space, Gate gate) {
    this.space = space;
    this.gate = gate;
  }

  /** For a rescue: from now on, this process reads damaged chunks as they are. Their marks stay. */
  public void tolerate() {
    tolerant = true;
  }

  boolean tolerant() {
    return tolerant;
  }

  public boolean anyDamage() {
    Set<Extent> flawed = space.family().flawed();
    return !flawed.isEmpty() && flawed.stream().anyMatch(space::has);
  }

  /** By extent. It touches no disk. */
  public List<Damage> damage() {
    return space.family().flawed().stream()
        .filter(space::has)
        .map(Extent::damage)
        .filter(damage -> damage.chunks() != 0)
        .sorted(Comparator.comparingInt(Damage::extentIndex))
        .toList();
  }

  /** Reads what an extent has checksums for, and marks what is bad. Returns the bytes read. */
  public long check(int extentIndex) throws IOException {
    return with(
        extentIndex,
        extent -> {
          Integrity.View view = extent.integrity().view();
          long summed = view.seal() == 0 ? 0 : ~view.outdated();
          return Checking.check(extent, summed | extent.integrity().unreadable());
        });
  }

  /** The same for only the chunks that the disk has failed to read. */
  long retry(int extentIndex) throws IOException {
    return with(extentIndex, extent -> Checking.check(extent, extent.integrity().unreadable()));
  }

  long seal(Extent rested, Integrity.View seen) throws IOException {
    return with(rested.index(), _ -> Sealing.seal(rested, seen));
  }

  /** Reads one chunk as it is, also a damaged one. The volume's last may be short. */
  public void salvage(long offsetBytes, MemorySegment chunk) throws IOException {
    int offset = startOfChunk(offsetBytes, chunk);
    MemorySegment whole = Buffers.allocate(CHUNK_BYTES);
    long found =
        with(
            indexOf(offsetBytes),
            extent -> {
              Checking.readAsIs(extent, offset, whole, false);
              return 1L;
            });
    chunk.copyFrom((found == 0 ? whole.fill((byte) 0) : whole).asSlice(0, chunk.byteSize()));
  }

  /** Whether these are the bytes that a chunk had before it was damaged, by its checksum. */
  public boolean recognises(long offsetBytes, MemorySegment chunk) throws IOException {
    int number = startOfChunk(offsetBytes, chunk) / CHUNK_BYTES;
    MemorySegment padded = Buffers.allocate(CHUNK_BYTES).copyFrom(chunk);
    long matching =
        with(
            indexOf(offsetBytes),
            extent -> {
              extent.hold();
              try {
                return Checking.sumsOf(extent).identifies(number, padded) ? 1L : 0L;
              } finally {
                extent.release();
              }
            });
    return matching != 0;
  }

  /** Lets an extent's damaged chunks be read as they are, and returns them. */
  public long accept(int extentIndex, long chunks, long period) throws IOException {
    long pass = gate.enterToChange();
    try {
      Extent seen = space.extents().get(extentIndex);
      boolean any = seen != null && (seen.damage().damaged() & chunks) != 0;
      Extent own = any ? space.changes().own(extentIndex, 0) : null;
      return own == null ? 0 : own.accept(chunks, period);
    } finally {
      gate.leaveChange(pass);
    }
  }

  int startOfChunk(long offsetBytes, MemorySegment chunk) {
    if (offsetBytes < 0
        || offsetBytes % CHUNK_BYTES != 0
        || chunk.byteSize() == 0
        || chunk.byteSize() != Math.min(CHUNK_BYTES, space.entry().sizeBytes() - offsetBytes)) {
      throw new IllegalArgumentException(
          "%d bytes at %d are not one chunk".formatted(chunk.byteSize(), offsetBytes));
    }
    return (int) (offsetBytes % Pool.SLOT_BYTES);
  }

  private static int indexOf(long offsetBytes) {
    return (int) (offsetBytes / Pool.SLOT_BYTES);
  }

  private long with(int extentIndex, VolumeSpace.Look<Long, IOException> work) throws IOException {
    long pass = gate.enter();
    try {
      return space.lookAt(extentIndex, work).orElse(0L);
    } finally {
      gate.leave(pass);
    }
  }
}
