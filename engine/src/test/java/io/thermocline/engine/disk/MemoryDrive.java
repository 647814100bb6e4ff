package io.thermocline.engine.disk;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.LongPredicate;

/**
 * A drive in memory that does the worst that {@link Disk} allows. It outlives the disks opened on
 * it, as a real one outlives a process.
 */
public final class MemoryDrive {
  private static final int SECTOR = 512;

  /** Sees each request before it is carried out, and may fail it. */
  public interface Hook {
    void before(Request request, long offsetBytes, int lengthBytes) throws IOException;
  }

  public enum Request {
    READ,
    WRITE,
    SYNC
  }

  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Unsynced(int offset, byte[] before, byte[] after) {}

  private final byte[] bytes;
  private final int blockBytes;
  private final List<Unsynced> cache = new ArrayList<>();
  private volatile Hook hook = (_, _, _) -> {};
  private volatile LongPredicate failsAfterWriting = _ -> false;
  private long powerCycle;
  private long opener;

  /** A drive of so many 4 MiB slots. It passes for blank, but its slots are full of old data. */
  public MemoryDrive(int slots, int blockBytes) {
    this.blockBytes = blockBytes;
    bytes = new byte[(slots + 1) * (4 << 20) + (1 << 20)];
    Arrays.fill(bytes, 4 << 20, bytes.length - (1 << 20), (byte) 0xEE);
  }

  public MemoryDrive(int slots) {
    this(slots, SECTOR);
  }

  public void hook(Hook next) {
    hook = next;
  }

  /** Makes the writes at these offsets report an error although they arrive. */
  public void failAfterWriting(LongPredicate offsets) {
    failsAfterWriting = offsets;
  }

  /** The medium itself, to inspect or to damage. */
  public byte[] bytes() {
    return bytes;
  }

  /** Cuts off whoever has the drive open, as the death of their process would. */
  public synchronized void killOpener() {
    opener++;
  }

  /** Keeps some of the unsynced writes, loses some, and tears the others. */
  public synchronized void losePower(Random random) {
    killOpener();
    powerCycle++;
    for (Unsynced write : cache.reversed()) {
      System.arraycopy(write.before, 0, bytes, write.offset, write.before.length);
    }
    for (Unsynced write : cache) {
      int fate = random.nextInt(3);
      for (int at = 0; at < write.after.length; at += SECTOR) {
        if (fate == 0 || (fate == 1 && random.nextBoolean())) {
          System.arraycopy(write.after, at, bytes, write.offset + at, SECTOR);
        }
      }
    }
    cache.clear();
  }

  public synchronized Disk open() {
    return new Opened(++opener, powerCycle);
  }

  private final class Opened implements Disk {
    private final long number;
    private final long cycle;

    Opened(long number, long cycle) {
      this.number = number;
      this.cycle = cycle;
    }

    @Override
    public String location() {
      return "a drive in memory";
    }

    @Override
    public long sizeBytes() {
      return bytes.length;
    }

    @Override
    public int blockBytes() {
      return blockBytes;
    }

    @Override
    public boolean sparse() {
      return false;
    }

    @Override
    public boolean simulated() {
      return true;
    }

    @Override
    public long powerCycle() {
      return cycle;
    }

    @Override
    public void read(long offset, MemorySegment buffer, long at, int length) throws IOException {
      hook.before(Request.READ, offset, length);
      synchronized (MemoryDrive.this) {
        check(offset | (buffer.address() + at) | length);
        MemorySegment.copy(bytes, (int) offset, buffer, ValueLayout.JAVA_BYTE, at, length);
      }
    }

    @Override
    public void write(long offset, MemorySegment buffer, long at, int length) throws IOException {
      hook.before(Request.WRITE, offset, length);
      byte[] after = buffer.asSlice(at, length).toArray(ValueLayout.JAVA_BYTE);
      synchronized (MemoryDrive.this) {
        check(offset | (buffer.address() + at) | length);
        int start = (int) offset;
        cache.add(new Unsynced(start, Arrays.copyOfRange(bytes, start, start + length), after));
        System.arraycopy(after, 0, bytes, start, length);
      }
      if (failsAfterWriting.test(offset)) {
        throw new IOException("the drive's answer was lost");
      }
    }

    @Override
    public void sync() throws IOException {
      hook.before(Request.SYNC, 0, 0);
      synchronized (MemoryDrive.this) {
        check(0);
        cache.clear();
      }
    }

    @Override
    public void close() {}

    private void check(long alignments) throws IOException {
      if (alignments % blockBytes != 0) {
        throw new AssertionError("a request is not aligned to " + blockBytes + " bytes");
      }
      if (number != opener) {
        throw new IOException("the process that opened this drive is dead");
      }
    }
  }
}
