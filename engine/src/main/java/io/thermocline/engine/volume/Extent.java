package io.thermocline.engine.volume;

import io.thermocline.engine.block.DamagedException;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.pool.SlotRecord;
import io.thermocline.engine.pool.Slots;
import io.thermocline.engine.pool.StoredExtent;
import io.thermocline.placement.heat.Heat;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * 4 MiB of a volume, in a slot of some pool.
 *
 * <p>The monitor guards the fields and is never held during I/O. Reads wait for nothing. They note
 * the {@code stamp}, which changes before any chunk is given up, and start again if it has changed
 * by the time they finish. For writes, see {@link Exclusion}.
 *
 * <p>A pool has 256 Ki of these per TiB, and with compact headers the fields fill 80 bytes exactly.
 * What most extents do without is in {@link Heat} and {@link Unrest}, which are made when needed.
 *
 * <p>An extent that holds no data gives up its slot and is {@code gone}; a later write makes a new
 * one. That waits while it is {@code moving} or {@code shadowed}, since a second record may then be
 * on some disk, and only this extent's higher version keeps that one from counting.
 */
public final class Extent extends Exclusion {
  private final long layer;
  private final int index;

  /** A new one has only zeros, so it is safe to read this without the monitor. */
  private @Nullable Heat heat;

  private volatile Holding holding;
  private int slot;
  private long version;
  private long written;
  private long period;
  private volatile int stamp;

  /** A catalog has room for fewer volumes than this can count. */
  private volatile short users;

  private boolean shadowed;
  private boolean gone;

  /** One that no volume uses yet. Until it is claimed, it only tells what its record says. */
  @SuppressWarnings("NullAway") // The holding comes with the first claim.
  Extent(int slot, SlotRecord record) {
    super(record);
    this.slot = slot;
    layer = record.layer();
    index = record.extentIndex();
    version = record.version();
    written = record.written();
    period = record.period();
  }

  Extent(Holding holding, int slot, SlotRecord record) {
    this(slot, record);
    claim(holding, null);
  }

  /**
   * Counts a user. The first is charged, and brings the heat that was saved. Returns whether the
   * extent holds data.
   */
  synchronized boolean claim(Holding user, @Nullable Heat saved) {
    if (countUsers(1) == 1) {
      holding = user;
      heat = saved;
      user.countExtents(1);
      if (damaged() != 0) {
        enlistIfFlawed();
      }
    }
    return written != 0;
  }

  /** Where the data lies, for as long as the stamp stays the same. */
  record Place(Slots slots, int slot, long written, int stamp) {}

  synchronized Place place() {
    return new Place(slots(), slot, written, stamp);
  }

  Integrity integrity() {
    return this;
  }

  synchronized int slot() {
    return slot;
  }

  synchronized long version() {
    return version;
  }

  /** The extent's place in its volume, counted in extents. */
  public int index() {
    return index;
  }

  long layer() {
    return layer;
  }

  /** Whether more than one volume uses it. Then none may change it: see {@link Changes}. */
  public boolean isShared() {
    return users > 1;
  }

  /** Under a hold. Returns how many there are now. */
  synchronized int countUsers(int change) {
    int now = users + change;
    users = (short) now;
    return now;
  }

  /** That of the volume which is charged for it. */
  synchronized Holding holding() {
    return holding;
  }

  /** Under a hold. */
  synchronized void chargeTo(VolumeSpace user) {
    Holding next = user.holdings().getOrDefault(holding.pool(), holding);
    holding.countExtents(-1);
    next.countExtents(1);
    holding = next;
  }

  /** It takes no lock, so that a walk over all extents does not wait for each to be fetched. */
  public Pool pool() {
    return holding.pool();
  }

  /** Makes one if it has none. Whoever looks at every extent uses {@link #heatOr}. */
  public Heat heat() {
    Heat known = heat;
    return known != null ? known : startHeat();
  }

  /** Its heat, or {@code none} if it has never had any. */
  public Heat heatOr(Heat none) {
    Heat known = heat;
    return known != null ? known : none;
  }

  private synchronized Heat startHeat() {
    if (heat == null) {
      heat = new Heat();
    }
    return heat;
  }

  /** The last of a head's write periods in which the extent changed; zero if none is known. */
  public synchronized long period() {
    return period;
  }

  /** One bit for each chunk that holds data. */
  public synchronized long written() {
    return written;
  }

  synchronized boolean gone() {
    return gone;
  }

  /** Whether no other slot may have a record of it, now or by a move under way. */
  synchronized boolean hasOneRecord() {
    return !moving() && !shadowed;
  }

  /** Under a hold: turns writes and moves away for good. */
  synchronized void retire() {
    gone = true;
  }

  /** Under a hold, with no user left: forgets the data, and returns the slot to be freed. */
  synchronized int discard() {
    gone = true;
    written = 0;
    stamp++;
    changing(-1L);
    holding.countExtents(-1);
    enlistIfFlawed();
    return slot;
  }

  /** For one of the {@link Masks}. */
  void recordMask(long bits) throws IOException {
    hold();
    try {
      slots().record(slot, new SlotRecord(layer, index, version, 0, 0, bits));
      synchronized (this) {
        period = bits;
      }
    } finally {
      holding.needsFlush();
      release();
    }
  }

  synchronized StoredExtent stored() {
    return new StoredExtent(slot, record(version, written));
  }

  /** With {@code asIs}, damaged chunks are read like any other. */
  void read(int offset, MemorySegment buffer, long at, int length, boolean asIs)
      throws IOException {
    int seen;
    do {
      Slots slots;
      int from;
      long chunks;
      synchronized (this) {
        refuse(asIs ? 0 : damaged() & Chunks.touched(offset, length));
        seen = stamp;
        slots = slots();
        from = slot;
        chunks = written;
      }
      try {
        ChunkIo.read(slots, from, chunks, offset, buffer, at, length);
      } catch (IOException e) {
        // The pool that a move has emptied may be closed by now.
        if (stamp == seen) {
          noteReads(0, Chunks.touched(offset, length));
          throw e;
        }
      }
    } while (stamp != seen);
  }

  /**
   * Returns false, having done nothing, if the extent is gone.
   *
   * @param whole the chunks of which it leaves no old byte. Only that cures a damaged one
   */
  boolean write(int offset, MemorySegment buffer, long at, int length, long whole, Origin origin)
      throws IOException {
    long inPeriod = origin.period();
    long touched = Chunks.touched(offset, length);
    long spoilt = origin.damaged() ? touched : 0;
    long fresh;
    boolean alone;
    synchronized (this) {
      awaitTurn(touched);
      if (gone) {
        return false;
      }
      alone = slots().splitsBlocks(offset, length);
      if (alone) {
        hold();
      }
      fresh = touched & ~written;
      beginWrite(fresh);
    }
    // While there is a writer, the holding, the slot and the version stay as they are.
    long filled = 0;
    long begun = 0;
    try {
      refuse(damaged() & touched & ~whole);
      begun = touched;
      beforeChange(touched);
      if (touched != fresh) {
        raisePeriod(inPeriod);
      }
      if ((spoilt & ~fresh) != 0) {
        // Before the data, which a crash would otherwise leave for sound.
        markDamaged(spoilt & ~fresh, 0);
        slots().flush();
      }
      ChunkIo.write(slots(), slot, fresh, offset, buffer, at, length);
      if (fresh != 0) {
        // After the data. The other way round, a crash would lay open what the slot held before.
        slots().recordWritten(slot, layer, index, version, fresh, inPeriod, spoilt & fresh);
        filled = fresh;
        mark(spoilt & fresh, 0);
      }
      if ((damaged() & whole & ~spoilt) != 0) {
        // Before the mark goes, or a power loss could bring the damage back without it.
        slots().flush();
        markDamaged(0, whole);
      }
      unmark(0, whole);
      holding.needsFlush();
      return true;
    } finally {
      synchronized (this) {
        changing(begun);
        written |= filled;
        enlistIfFlawed();
        period = filled == 0 ? period : Math.max(period, inPeriod);
        endWrite(touched, fresh, alone);
      }
    }
  }

  /** Takes the seal off, durably: see {@link Integrity}. */
  private void beforeChange(long chunks) throws IOException {
    changing(chunks);
    if (sealed()) {
      slots().recordSeal(slot, 0);
      slots().flush();
      unsealed();
    }
  }

  /** Before data is changed. After it, a crash would leave a change that no comparison finds. */
  private void raisePeriod(long to) throws IOException {
    if (to > period()) {
      slots().recordPeriod(slot, before -> Math.max(before, to));
      synchronized (this) {
        period = Math.max(period, to);
      }
    }
  }

  /** Sets the period, to a lower one too. */
  void setPeriod(long to) throws IOException {
    hold();
    try {
      if (written() != 0 && period() != to) {
        slots().recordPeriod(slot, _ -> to);
        holding.needsFlush();
        synchronized (this) {
          period = to;
        }
      }
    } finally {
      release();
    }
  }

  void zero(int offset, int length, long inPeriod) throws IOException {
    hold();
    long before = written();
    long touched = Chunks.touched(offset, length) & before;
    long erased = Chunks.covered(offset, length) & before;
    try {
      // A first write that failed may be recorded all the same, and would show after a restart.
      slots().checkWritable();
      if (touched == 0) {
        return;
      }
      if (touched != erased) {
        beforeChange(touched);
      }
      raisePeriod(inPeriod);
      ChunkIo.writeZeros(slots(), slot, touched & ~erased, offset, length);
      if (erased != 0) {
        slots().recordErased(slot, erased);
        synchronized (this) {
          written &= ~erased;
          stamp++;
          unmark(erased, erased);
          enlistIfFlawed();
        }
      }
      holding.needsFlush();
    } finally {
      changing(touched);
      // Only now. A move that begins meanwhile forgets earlier changes, and may copy the old bytes.
      noteChanged(touched);
      release();
    }
  }

  /** Whether the disk has failed a read of some of its data, and not served that since. */
  public boolean hasUnreadableChunks() {
    return damage().unreadable() != 0;
  }

  synchronized Damage damage() {
    return new Damage(index, damaged() & written, unreadable() & written);
  }

  /** Fails unless there are no such chunks. */
  void refuse(long damaged) throws DamagedException {
    if (damaged != 0) {
      throw new DamagedException(
          describe(damaged)
              + " is damaged; overwrite or trim its whole 64 KiB, or accept the damage");
    }
  }

  String describe(long chunks) {
    return "the data at byte %d of a volume on pool %s"
        .formatted(new Damage(index, chunks, 0).offsetsBytes()[0], pool());
  }

  synchronized void noteReads(long succeeded, long failed) {
    unmark(0, succeeded);
    mark(0, failed & written);
    enlistIfFlawed();
  }

  /** Under a hold, or in a write. A new mark counts even if the pool cannot record it. */
  void markDamaged(long chunks, long sound) throws IOException {
    long marked = chunks & ~damaged();
    long cleared = sound & damaged();
    if ((marked | cleared) == 0) {
      return;
    }
    mark(marked, 0);
    try {
      slots().recordDamaged(slot, marked, cleared);
      unmark(cleared, 0);
      holding.needsFlush();
    } finally {
      synchronized (this) {
        // A move may have copied them while they read wrongly.
        noteChanged(cleared);
        enlistIfFlawed();
      }
    }
  }

  /** Takes damaged chunks for sound as they are, and returns those. */
  long accept(long chunks, long inPeriod) throws IOException {
    hold();
    try {
      long accepted = chunks & damaged();
      if (accepted != 0) {
        beforeChange(accepted);
        raisePeriod(inPeriod);
        markDamaged(0, accepted);
      }
      return accepted;
    } finally {
      release();
    }
  }

  private synchronized void enlistIfFlawed() {
    if (((damaged() | unreadable()) & written) != 0) {
      holding.flawed().add(this);
    } else if (!holding.flawed().isEmpty()) {
      holding.flawed().remove(this);
    }
  }

  /** Gives up the slot if the extent holds no data and may do so. */
  void freeIfEmpty() throws IOException {
    if (written() != 0) {
      return;
    }
    hold();
    try {
      synchronized (this) {
        if (gone || written != 0 || !hasOneRecord()) {
          return;
        }
      }
      slots().free(List.of(slot));
      holding.needsFlush();
      holding.countExtents(-1);
      synchronized (this) {
        gone = true;
      }
    } finally {
      release();
    }
  }

  /** Claims the extent for one move, unless it is gone, moving or at the destination already. */
  boolean beginMove(Pool to) {
    // Under a hold, so that it cannot fall between freeIfEmpty's check and its deed.
    hold();
    synchronized (this) {
      boolean begun = !gone && !moving() && !holding.pool().equals(to);
      if (begun) {
        unrest().moving = true;
      }
      release();
      return begun;
    }
  }

  /** Under a hold: turns reads and writes to a new slot, whose record is durable. */
  synchronized void relocate(Holding to, int newSlot, long newVersion) {
    VolumeSpace charged = holding.space();
    holding.countExtents(-1);
    to.countExtents(1);
    holding = to;
    // The charge may have passed to a relative since the move began.
    chargeTo(charged);
    slot = newSlot;
    version = newVersion;
    stamp++;
    unmark(0, -1L);
    enlistIfFlawed();
  }

  /** Notes that a second record of this extent may stay on some disk until the next start. */
  synchronized void markShadowed() {
    shadowed = true;
  }

  /** Under a hold: raises the version above that of a copy which must not count. */
  void outrank(long newVersion) throws IOException {
    // The record below calls every written chunk synced.
    slots().flush();
    slots().record(slot, record(newVersion, written()));
    holding.needsFlush();
    if (sealed()) {
      // A write that finds no seal relies on there being none on the medium.
      slots().flush();
      unsealed();
    }
    synchronized (this) {
      version = newVersion;
    }
  }

  /** A record that says these chunks are written and synced. It has no seal. */
  SlotRecord record(long withVersion, long chunks) {
    return new SlotRecord(layer, index, withVersion, chunks, chunks, period())
        .withDamaged(damaged());
  }

  private Slots slots() {
    return holding.pool().slots();
  }
}
