package io.thermocline.engine.copy;

import java.io.IOException;
import java.lang.foreign.MemorySegment;

/** A head's access to one copy, on its own node or another. A copy has one session at a time. */
public interface Session extends AutoCloseable {
  /** A copy with a failed pool is read last: it may have lost its cache. */
  long FAILING_NANOS = Long.MAX_VALUE - 1;

  /** A request that is under way. */
  interface Pending {
    /**
     * Waits for the answer, and cannot be interrupted. If this ends without one, the session is
     * over, and the request can no longer take effect once another session has opened.
     *
     * @throws UnreachableException if the session is over
     * @throws FencedException if a later head has the copy
     */
    byte[] await() throws IOException;
  }

  Greeting greeting();

  /** A copy on this node carries the request out before it returns. */
  Pending start(Request request);

  /**
   * The same for a pod's read, write, zeroing or flush, which a session can take without
   * allocating. Only the first two use the buffer.
   */
  default Pending start(
      Op op,
      long offsetBytes,
      int lengthBytes,
      long period,
      MemorySegment buffer,
      long bufferOffset) {
    return start(
        op == Op.READ || op == Op.WRITE
            ? Request.of(op, offsetBytes, buffer.asSlice(bufferOffset, lengthBytes), period)
            : Request.of(op, offsetBytes, lengthBytes, period));
  }

  /** The latest that is known. */
  CopyStatus status();

  /** What a read is expected to take, or {@link #FAILING_NANOS}. */
  default long readNanos() {
    CopyStatus status = status();
    return status.failing() ? FAILING_NANOS : status.readNanos() + roundTripNanos();
  }

  /** What the network adds to a request. */
  long roundTripNanos();

  boolean isOpen();

  @Override
  void close();
}
