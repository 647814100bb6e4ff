package io.thermocline.engine.block;

import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** A device in memory that records its calls, and lets a test fail or stall them. */
public final class WatchedDevice implements BlockDevice {
  public enum Kind {
    READ,
    WRITE,
    FLUSH,
    ZERO
  }

  public record Call(Kind kind, long offsetBytes, long lengthBytes, boolean pageAligned) {}

  public interface Hook {
    void before(Call call) throws IOException;
  }

  private final byte[] bytes;
  private final BitSet storedSectors = new BitSet();
  private final Queue<Call> calls = new ConcurrentLinkedQueue<>();
  private volatile Hook hook = _ -> {};

  public WatchedDevice(int sizeBytes) {
    bytes = new byte[sizeBytes];
  }

  public void before(Hook hook) {
    this.hook = hook;
  }

  /** The calls so far, apart from reads, which udev and the like may add at any time. */
  public List<Call> changes() {
    return calls.stream().filter(call -> call.kind() != Kind.READ).toList();
  }

  public List<Kind> changeKinds() {
    return changes().stream().map(Call::kind).toList();
  }

  public void forgetCalls() {
    calls.clear();
  }

  public synchronized byte[] contents(int offsetBytes, int lengthBytes) {
    return Arrays.copyOfRange(bytes, offsetBytes, offsetBytes + lengthBytes);
  }

  @Override
  public long sizeBytes() {
    return bytes.length;
  }

  @Override
  public void read(long offsetBytes, MemorySegment buffer, long at, int lengthBytes)
      throws IOException {
    begin(Kind.READ, offsetBytes, lengthBytes, buffer.address() + at);
    synchronized (this) {
      MemorySegment.copy(bytes, (int) offsetBytes, buffer, ValueLayout.JAVA_BYTE, at, lengthBytes);
    }
  }

  @Override
  public void write(long offsetBytes, MemorySegment buffer, long at, int lengthBytes)
      throws IOException {
    begin(Kind.WRITE, offsetBytes, lengthBytes, buffer.address() + at);
    synchronized (this) {
      MemorySegment.copy(buffer, ValueLayout.JAVA_BYTE, at, bytes, (int) offsetBytes, lengthBytes);
      storedSectors.set(sector(offsetBytes), sector(offsetBytes + lengthBytes));
    }
  }

  @Override
  public void flush() throws IOException {
    begin(Kind.FLUSH, 0, 0, 0);
  }

  @Override
  public void zero(long offsetBytes, long lengthBytes) throws IOException {
    begin(Kind.ZERO, offsetBytes, lengthBytes, 0);
    synchronized (this) {
      Arrays.fill(bytes, (int) offsetBytes, (int) (offsetBytes + lengthBytes), (byte) 0);
      storedSectors.clear(sector(offsetBytes), sector(offsetBytes + lengthBytes));
    }
  }

  /** Runs are short, as a volume's may be, so that callers have to join them. */
  @Override
  public synchronized Run runAt(long offsetBytes, long limitBytes) {
    int first = sector(offsetBytes);
    boolean stored = storedSectors.get(first);
    int end = stored ? storedSectors.nextClearBit(first) : storedSectors.nextSetBit(first);
    long lengthBytes = end < 0 ? limitBytes : (long) (end - first) * SECTOR_BYTES;
    return new Run(!stored, Math.min(Math.min(lengthBytes, limitBytes), 64 << 10));
  }

  private void begin(Kind kind, long offsetBytes, long lengthBytes, long address)
      throws IOException {
    if ((offsetBytes | lengthBytes) % SECTOR_BYTES != 0
        || offsetBytes < 0
        || offsetBytes + lengthBytes > bytes.length) {
      throw new IllegalArgumentException(lengthBytes + " bytes at " + offsetBytes);
    }
    Call call = new Call(kind, offsetBytes, lengthBytes, address % BUFFER_ALIGNMENT_BYTES == 0);
    calls.add(call);
    hook.before(call);
  }

  private static int sector(long offsetBytes) {
    return (int) (offsetBytes / SECTOR_BYTES);
  }
}
