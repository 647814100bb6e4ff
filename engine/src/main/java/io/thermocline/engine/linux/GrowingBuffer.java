package io.thermocline.engine.linux;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;

/** One worker's {@link Pages}, kept from request to request. They are as many as it has needed. */
public final class GrowingBuffer implements AutoCloseable {

  private static final ByteBuffer NO_BYTES = ByteBuffer.allocate(0);

  private MemorySegment memory = MemorySegment.NULL;
  private ByteBuffer view = NO_BYTES;

  /** At least so many bytes, with unknown contents. Earlier results may have been freed. */
  public MemorySegment reserve(int lengthBytes) {
    if (memory.byteSize() < lengthBytes) {
      close();
      memory = Pages.allocate(lengthBytes);
      view = memory.asByteBuffer();
    }
    return memory;
  }

  public MemorySegment memory() {
    return memory;
  }

  /** The first of the reserved bytes. Each call returns the same object. */
  public ByteBuffer view(int lengthBytes) {
    return view.clear().limit(lengthBytes);
  }

  /** Frees the memory. The buffer can be used again. */
  @Override
  public void close() {
    Pages.free(memory);
    memory = MemorySegment.NULL;
    view = NO_BYTES;
  }
}
