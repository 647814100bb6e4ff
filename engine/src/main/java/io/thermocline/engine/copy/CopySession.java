package io.thermocline.engine.copy;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.disk.SharedBuffers;
import io.thermocline.engine.layout.Layout;
import io.thermocline.engine.layout.LayoutFormat;
import io.thermocline.engine.layout.Range;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.volume.Damage;
import io.thermocline.engine.volume.Extent;
import io.thermocline.engine.volume.Lease;
import io.thermocline.engine.volume.Origin;
import io.thermocline.engine.volume.Volume;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.ProtocolException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.StampedLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Carries out one head's requests on a copy of this node. */
final class CopySession implements Session {
  private static final Logger LOG = LoggerFactory.getLogger(CopySession.class);
  private static final byte[] NOTHING = new byte[0];
  private static final Pending DONE = () -> NOTHING;

  private final Copies node;
  private final Copy copy;
  private final Volume volume;
  private final long epoch;
  private final Greeting greeting;
  private final Lease lease;
  private final StampedLock underWay = new StampedLock();
  private volatile boolean ended;
  private volatile boolean absolved;
  private volatile @Nullable Pool preferredPool;
  private volatile Origin lastPodOrigin = Origin.POD;
  private volatile List<Pool> recordedPools = List.of();

  /** Set if the epoch could not be stored: after a restart, an earlier head could write again. */
  private volatile @Nullable String whyReadOnly;

  /** Set if the copy is smaller than its head's volume. */
  private volatile @Nullable String whyTooSmall;

  CopySession(Copies node, Copy copy, long epoch) throws IOException {
    this.node = node;
    this.copy = copy;
    this.epoch = epoch;
    volume = copy.volume();
    greeting = copy.record().greeting();
    try {
      lease = volume.lease();
    } catch (IllegalStateException beingDeleted) {
      throw new UnreachableException(String.valueOf(beingDeleted.getMessage()));
    }
    absolved = !greeting.lostCache();
    recordOpen();
  }

  private synchronized void recordOpen() {
    try {
      List<Pool> pools = node.engine().pools();
      copy.record().open(epoch, pools, absolved);
      recordedPools = pools;
    } catch (IOException | IllegalArgumentException e) {
      LOG.warn("The copy of {} can only be read: {}", volume, e.getMessage());
      whyReadOnly = String.valueOf(e.getMessage());
    }
  }

  /** One that cannot grow can still be used up to its end. */
  void growIfAble(long sizeBytes) {
    try {
      copy.record().grow(sizeBytes);
    } catch (IOException | IllegalStateException | IllegalArgumentException e) {
      LOG.warn("The copy of {} cannot grow: {}", volume, e.getMessage());
      whyTooSmall = "the copy of %s could not grow: %s".formatted(volume, e.getMessage());
    }
  }

  private void store(Layout layout) throws IOException {
    long sizeBytes = layout.sizeBytes(0);
    if (layout.whole().equals(Range.ofBytes(0, sizeBytes))) {
      growIfAble(sizeBytes);
      if (volume.sizeBytes() < sizeBytes) {
        throw new IOException(whyTooSmall);
      }
    }
    copy.store(layout);
  }

  @Override
  public Greeting greeting() {
    return greeting;
  }

  @Override
  public Pending start(Request request) {
    // Not readLock, which would queue behind a takeover that waits for a stalled request.
    long pass = underWay.tryReadLock();
    try {
      admit(pass, request.op());
      byte[] answer = carryOut(request);
      return answer.length == 0 ? DONE : () -> answer;
    } catch (IOException e) {
      return failed(e);
    } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException e) {
      return misfit(e);
    } finally {
      leave(pass);
    }
  }

  @Override
  public Pending start(
      Op op,
      long offsetBytes,
      int lengthBytes,
      long period,
      MemorySegment buffer,
      long bufferOffset) {
    long pass = underWay.tryReadLock();
    try {
      admit(pass, op);
      switch (op) {
        case READ -> volume.read(offsetBytes, buffer, bufferOffset, lengthBytes);
        case WRITE -> writeForPod(offsetBytes, buffer, bufferOffset, lengthBytes, period);
        case FLUSH -> volume.flush();
        default -> carryOut(Request.of(op, offsetBytes, lengthBytes, period));
      }
      return DONE;
    } catch (IOException e) {
      return failed(e);
    } catch (IllegalArgumentException | IndexOutOfBoundsException | ArithmeticException e) {
      return misfit(e);
    } finally {
      leave(pass);
    }
  }

  private void admit(long pass, Op op) throws IOException {
    if (ended || pass == 0) {
      throw copy.epoch() > epoch
          ? copy.fenced(epoch)
          : new UnreachableException("the session with " + volume + " has ended");
    }
    if (op.changesData()) {
      prepareToChange();
    }
  }

  private void leave(long pass) {
    if (pass != 0) {
      underWay.unlockRead(pass);
    }
  }

  private Pending misfit(RuntimeException e) {
    return failed(
        whyTooSmall != null
            ? new IOException(whyTooSmall)
            : new ProtocolException("a request does not fit its volume: " + e.getMessage()));
  }

  private static Pending failed(IOException failure) {
    return () -> {
      throw failure;
    };
  }

  private byte[] carryOut(Request request) throws IOException {
    long offset = request.offsetBytes();
    switch (request.op()) {
      case PING -> {}
      case READ -> volume.read(offset, request.data(), Origin.POD);
      case WRITE ->
          writeForPod(
              offset,
              request.data(),
              0,
              Math.toIntExact(request.data().byteSize()),
              request.period());
      case ZERO -> withRoom(() -> volume.zero(offset, request.lengthBytes(), request.period()));
      case FLUSH -> volume.flush();
      case COPY_READ -> {
        volume.read(offset, request.data(), Origin.COPYING);
        node.charge(request.lengthBytes());
      }
      case COPY_WRITE -> {
        write(request, new Origin(false, request.period(), preferredPool));
        node.charge(request.lengthBytes());
      }
      case LIST -> {
        return list(request);
      }
      case DIGEST -> {
        if (offset % Pool.CHUNK_BYTES != 0) {
          throw new ProtocolException("digests start at a chunk");
        }
        try (var loan = SharedBuffers.PIECES.borrow()) {
          return Digests.of(
              volume, offset, loan.memory().asSlice(0, request.lengthBytes()), node::charge);
        }
      }
      case SUMMARY -> {
        var periods =
            extents(request)
                .flatMap(extent -> volume.describe(extent.index(), Extent::period).stream())
                .mapToLong(Long::longValue)
                .summaryStatistics();
        return new Numbers(periods.getCount(), Math.max(0, periods.getMax())).encode();
      }
      case RUN -> {
        BlockDevice.Run run = volume.runAt(offset, request.lengthBytes());
        return new Numbers(run.hole() ? 1 : 0, run.lengthBytes()).encode();
      }
      case DAMAGE -> {
        return damage(range(request));
      }
      case CHECK -> {
        int extent = range(request).first();
        node.charge(volume.soundness().check(extent));
        return damage(Range.of(extent));
      }
      case SALVAGE -> volume.soundness().salvage(offset, request.data());
      case SPOIL -> write(request, new Origin(false, request.period(), preferredPool, true));
      case RECOGNISE -> {
        return new Numbers(volume.soundness().recognises(offset, request.data()) ? 1 : 0, 0)
            .encode();
      }
      case ACCEPT -> {
        long chunk = 1L << (offset % Pool.SLOT_BYTES / Pool.CHUNK_BYTES);
        withRoom(() -> volume.soundness().accept(range(request).first(), chunk, request.period()));
      }
      case SET_PERIOD -> withRoom(() -> volume.setPeriod(range(request).first(), request.period()));
      case ADOPT_HEAT -> adoptHeat(ExtentInfo.decode(request.payload()));
      case PREFER_POOL ->
          preferredPool =
              node.engine()
                  .pool(new String(request.payload(), StandardCharsets.UTF_8))
                  .orElse(null);
      case STORE_LAYOUT -> store(LayoutFormat.decode(request.payload()));
      case FORK -> {
        prepareToChange();
        node.fork(volume, ForkedCopy.decode(request.payload()), request.period());
      }
      case ABSOLVE -> {
        absolved = true;
        recordOpen();
      }
      case FINISH -> {
        whyReadOnly = "its head has finished";
        volume.flush();
        copy.record().finish(request.period());
      }
    }
    return NOTHING;
  }

  private void prepareToChange() throws IOException {
    if (whyReadOnly == null && !hasRecorded(node.engine().openPools())) {
      // The earlier losses of a pool that has opened since would pass for this session's.
      recordOpen();
    }
    if (whyReadOnly != null) {
      throw new IOException("the copy of " + volume + " can only be read: " + whyReadOnly);
    }
  }

  private boolean hasRecorded(List<Pool> pools) {
    for (int i = 0; i < pools.size(); i++) {
      if (!recordedPools.contains(pools.get(i))) {
        return false;
      }
    }
    return true;
  }

  private void writeForPod(long offsetBytes, MemorySegment buffer, long at, int length, long period)
      throws IOException {
    Origin origin = podIn(period);
    try {
      volume.write(offsetBytes, buffer, at, length, origin);
    } catch (NoSpaceException _) {
      withRoom(() -> volume.write(offsetBytes, buffer, at, length, origin));
    }
  }

  private Origin podIn(long period) {
    Origin origin = lastPodOrigin;
    if (origin.period() != period) {
      origin = new Origin(true, period, null);
      lastPodOrigin = origin;
    }
    return origin;
  }

  private void write(Request request, Origin origin) throws IOException {
    withRoom(() -> volume.write(request.offsetBytes(), request.data(), origin));
  }

  private interface Change {
    void make() throws IOException;
  }

  /** Any change to a shared extent takes a slot, as a first write does. */
  private void withRoom(Change change) throws IOException {
    for (boolean waited = false; ; ) {
      try {
        change.make();
        return;
      } catch (NoSpaceException full) {
        if (node.makeRoom()) {
          continue;
        }
        if (waited) {
          throw whyNoRoom(full);
        }
        node.awaitPools();
        waited = true;
        prepareToChange();
      }
    }
  }

  /** A head keeps a replica that is full, and so would fail every such write for a dead disk. */
  private IOException whyNoRoom(NoSpaceException full) {
    return node.engine().pools().stream()
        .filter(pool -> pool.freeBytes() > 0)
        .flatMap(pool -> pool.failure().stream())
        .findFirst()
        .map(why -> new IOException(why, full))
        .orElse(full);
  }

  private byte[] list(Request request) {
    return ExtentInfo.encode(
        extents(request)
            .flatMap(extent -> volume.describe(extent.index(), ExtentInfo::of).stream())
            .filter(extent -> extent.written() != 0)
            .limit(ExtentInfo.PAGE)
            .toList());
  }

  private byte[] damage(Range range) {
    return Damage.encode(
        volume.soundness().damage().stream()
            .filter(one -> one.extentIndex() >= range.first() && one.extentIndex() < range.end())
            .limit(Damage.PAGE)
            .toList());
  }

  private void adoptHeat(List<ExtentInfo> others) {
    long nowSeconds = node.clock().millis() / 1000;
    for (ExtentInfo other : others) {
      other.heat().recordMove(nowSeconds);
      volume
          .extents(other.index(), other.index() + 1)
          .filter(extent -> !extent.isShared())
          .forEach(e -> e.heat().copyFrom(other.heat()));
    }
  }

  private Stream<Extent> extents(Request request) {
    Range range = range(request);
    return volume.extents(range.first(), range.end());
  }

  private Range range(Request request) {
    return Range.ofBytes(request.offsetBytes(), request.lengthBytes())
        .within(Range.ofBytes(0, volume.sizeBytes()));
  }

  @Override
  public CopyStatus status() {
    return new CopyStatus(
        node.freeBytes(),
        volume.expectedReadNanos(),
        node.owedNanos(),
        volume.hasBusyPool(),
        volume.needsFailedPool(),
        volume.soundness().anyDamage());
  }

  @Override
  public long readNanos() {
    return volume.needsFailedPool() ? FAILING_NANOS : volume.expectedReadNanos();
  }

  @Override
  public long roundTripNanos() {
    return 0;
  }

  @Override
  public boolean isOpen() {
    return !ended;
  }

  /** Refuses further requests, and returns whether those under way ended in time. */
  boolean end(Duration limit) {
    ended = true;
    boolean drained =
        Waits.uninterruptibly(
            limit, nanos -> underWay.tryWriteLock(nanos, TimeUnit.NANOSECONDS) != 0);
    if (drained) {
      underWay.tryUnlockWrite();
      lease.close();
    }
    return drained;
  }

  /** Requests under way go on. The next session waits for them, as does the volume's deletion. */
  @Override
  public void close() {
    ended = true;
    lease.close();
  }
}
