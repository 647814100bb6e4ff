package io.thermocline.engine.copy;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** What a head asks of a copy. The codes are those of the peer protocol. */
public enum Op {
  /** Answers at once, with the status. */
  PING(1, false),
  /** A pod's read. */
  READ(2, false),
  /** A pod's write. */
  WRITE(3, true),
  ZERO(4, true),
  FLUSH(5, false),
  /** A read that is not heat, and is charged to the node's move budget. */
  COPY_READ(6, false),
  /** The same for a write. */
  COPY_WRITE(7, true),
  /** The first {@link ExtentInfo}s of a range. */
  LIST(8, false),
  /** The {@link Digests} of a range within one extent. */
  DIGEST(9, false),
  /** How many extents a range has, and their highest period. */
  SUMMARY(10, false),
  /** Whether a range starts with a hole, and how long that run is. */
  RUN(11, false),
  /** Sets an extent's period. */
  SET_PERIOD(12, true),
  /** Takes over the heat of a list of extents. */
  ADOPT_HEAT(13, false),
  /** Names the pool on which copied extents go while it has room. */
  PREFER_POOL(14, false),
  /** Stores a committed layout. */
  STORE_LAYOUT(15, false),
  /** Says that the head has dealt with {@link Greeting#lostCache}. */
  ABSOLVE(16, false),
  /** Flushes, and records that all before the period is settled and no write will follow. */
  FINISH(17, false),
  /** The first of the {@link io.thermocline.engine.volume.Damage} that is known in a range. */
  DAMAGE(18, false),
  /** Compares an extent with its checksums, and then answers as {@link #DAMAGE} does. */
  CHECK(19, false),
  /** Reads one chunk, also a damaged one. */
  SALVAGE(20, false),
  /** Writes one chunk, and marks it as damaged. */
  SPOIL(21, true),
  /** Whether the data matches the checksum of a chunk. */
  RECOGNISE(22, false),
  /** Takes the damaged chunk at the offset for sound. */
  ACCEPT(23, true),
  /** Flushes, and makes a {@link ForkedCopy} that has finished at the period. */
  FORK(24, false);

  private static final List<Optional<Op>> BY_CODE =
      IntStream.rangeClosed(0, Arrays.stream(values()).mapToInt(Op::code).max().orElseThrow())
          .mapToObj(code -> Arrays.stream(values()).filter(op -> op.code == code).findAny())
          .toList();

  private final int code;
  private final boolean changesData;

  Op(int code, boolean changesData) {
    this.code = code;
    this.changesData = changesData;
  }

  public int code() {
    return code;
  }

  /** Whether it leaves something to flush. */
  public boolean changesData() {
    return changesData;
  }

  /** Whether the request's data is where its answer goes. */
  public boolean isRead() {
    return this == READ || this == COPY_READ || this == SALVAGE;
  }

  public static Optional<Op> of(int code) {
    return code >= 0 && code < BY_CODE.size() ? BY_CODE.get(code) : Optional.empty();
  }
}
