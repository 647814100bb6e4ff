package io.thermocline.engine.copy;

import io.thermocline.engine.layout.Range;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/**
 * One request of a head. Any of them can be repeated.
 *
 * @param data what is sent along, or where a read's bytes go
 */
public record Request(Op op, long offsetBytes, long lengthBytes, long period, MemorySegment data) {
  /** The most that a request or its answer carries. */
  public static final int MAX_DATA_BYTES = 1 << 20;

  /** The data of a request that has none. */
  public static final MemorySegment NOTHING = MemorySegment.ofArray(new byte[0]);

  public static Request of(Op op) {
    return of(op, 0, 0, 0);
  }

  public static Request of(Op op, Range range) {
    return of(op, range.offsetBytes(), range.endBytes() - range.offsetBytes(), 0);
  }

  public static Request of(Op op, long offsetBytes, long lengthBytes, long period) {
    return new Request(op, offsetBytes, lengthBytes, period, NOTHING);
  }

  public static Request of(Op op, long offsetBytes, MemorySegment data, long period) {
    return new Request(op, offsetBytes, data.byteSize(), period, data);
  }

  public static Request of(Op op, byte[] payload) {
    return new Request(op, 0, 0, 0, MemorySegment.ofArray(payload));
  }

  public byte[] payload() {
    return data.toArray(ValueLayout.JAVA_BYTE);
  }
}
