package io.thermocline.engine.fuse;

import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.linux.SharedMemory;
import io.thermocline.engine.linux.SystemCalls;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.BitSet;

/**
 * The memory that one mount's requests are read into. Whoever has it and the mount's descriptor can
 * finish the requests of a server that died. A {@link Frame} takes memory only while it is open.
 *
 * <pre>
 * | 0 the keeper's | 64 layout version | 68 largest write | ... | 64 KiB: 256 frames of 1088 KiB |
 * </pre>
 *
 * A successor may be of another release, so any change here or in a frame needs a new version.
 */
public final class Frames {
  static final int COUNT = 256;

  private static final int VERSION = 1;
  private static final int VERSION_AT = 64;
  private static final int MAX_WRITE_AT = 68;

  /** The largest page of the machines that we run on. */
  private static final long ALIGNMENT_BYTES = 64 << 10;

  private static final long FRAME_BYTES = ALIGNMENT_BYTES + Frame.MAX_DATA_BYTES;

  /**
   * Every worker pins this much, whatever the size of its requests. Longer writes come in parts.
   */
  private static final int PINNED_WRITE_BYTES = 256 << 10;

  private final SharedMemory memory;
  private final int maxWriteBytes;
  private final boolean pinned;
  private final BitSet open = new BitSet();

  private Frames(SharedMemory memory, int maxWriteBytes, boolean pinned) {
    this.memory = memory;
    this.maxWriteBytes = maxWriteBytes;
    this.pinned = pinned;
  }

  /**
   * Makes the frames of a new mount. The caller closes {@link #memory} after the server's end.
   *
   * @param forSuccessor whether the requests must survive a kill, which costs memory
   */
  public static Frames create(boolean forSuccessor) throws IOException {
    int maxWriteBytes = forSuccessor ? PINNED_WRITE_BYTES : Frame.MAX_DATA_BYTES;
    SharedMemory memory = SharedMemory.create("thermocline-requests", offsetOf(COUNT));
    try {
      memory.putInt(VERSION_AT, VERSION);
      memory.putInt(MAX_WRITE_AT, maxWriteBytes);
    } catch (IOException e) {
      SystemCalls.close(memory.descriptor());
      throw e;
    }
    return new Frames(memory, maxWriteBytes, forSuccessor);
  }

  /** The frames that a predecessor made. */
  public static Frames inherit(SharedMemory memory) throws IOException {
    int version = memory.getInt(VERSION_AT);
    if (version != VERSION) {
      throw new IOException(
          ("the keeper holds devices whose requests have layout %d, and this release knows only %d."
                  + " Go back to the release that made them, or restart the keeper, which fails them")
              .formatted(version, VERSION));
    }
    return new Frames(memory, memory.getInt(MAX_WRITE_AT), true);
  }

  public SharedMemory memory() {
    return memory;
  }

  boolean needPinning() {
    return pinned;
  }

  /** Opens the first frame that is not open, with whatever a predecessor left in it. */
  synchronized Frame open(int descriptor) throws ErrnoException {
    int index = open.nextClearBit(0);
    MemorySegment mapping = memory.map(offsetOf(index), FRAME_BYTES);
    open.set(index);
    return new Frame(descriptor, mapping, maxWriteBytes, () -> close(index, mapping));
  }

  private void close(int index, MemorySegment mapping) {
    SharedMemory.unmap(mapping);
    memory.erase(offsetOf(index), FRAME_BYTES);
    synchronized (this) {
      open.clear(index);
    }
  }

  private static long offsetOf(int index) {
    return ALIGNMENT_BYTES + index * FRAME_BYTES;
  }
}
