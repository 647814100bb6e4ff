package io.thermocline.engine.peer;

import io.thermocline.engine.copy.CopyStatus;
import io.thermocline.engine.copy.Op;
import io.thermocline.engine.copy.Opening;
import io.thermocline.engine.copy.Request;
import io.thermocline.engine.linux.GrowingBuffer;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * One request or answer, big-endian. The checksums are CRC-32C.
 *
 * <pre>
 * 0        4    8      12          52            56           60
 * | length | id | code | five words | payload crc | header crc | payload …
 * </pre>
 *
 * A request's code is its {@link Op}'s, or {@link #OPEN}, and its words are offset, length and
 * period. An answer has the request's id and an {@link Outcome}, and its words are the {@link
 * CopyStatus} and the time that the request spent at the peer.
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared.
record Frame(int id, int code, long[] words, byte[] payload) {
  static final int OPEN = 0;
  static final int HEADER_BYTES = 60;

  /** More unanswered requests than this on one connection are a breach. Pings do not count. */
  static final int WINDOW = 32;

  private static final int WORDS = 5;
  private static final int BUSY = 1;
  private static final int FAILING = 2;
  private static final int DAMAGED = 4;

  /** Fills the array, or throws. */
  interface Source {
    void fill(byte[] bytes) throws IOException;
  }

  /** A sound header announces more than a frame may carry. */
  static final class TooLargeException extends ProtocolException {
    private static final long serialVersionUID = 1;
    private final int id;

    private TooLargeException(int id, int lengthBytes) {
      super(
          "a frame of %d bytes is too large: the limit is %d. Run the same release on both nodes"
              .formatted(Integer.toUnsignedLong(lengthBytes), Request.MAX_DATA_BYTES));
      this.id = id;
    }

    int id() {
      return id;
    }
  }

  static Frame request(int id, Request request) {
    return new Frame(
        id,
        request.op().code(),
        new long[] {request.offsetBytes(), request.lengthBytes(), request.period(), 0, 0},
        request.op().isRead() ? new byte[0] : request.payload());
  }

  static Frame open(int id, Opening opening) {
    return new Frame(id, OPEN, new long[WORDS], opening.encode());
  }

  static Frame answer(
      int id, Outcome outcome, CopyStatus status, long servedNanos, byte[] payload) {
    long[] words = {
      status.freeBytes(),
      status.readNanos(),
      status.owedNanos(),
      (status.busy() ? BUSY : 0)
          | (status.failing() ? FAILING : 0)
          | (status.damaged() ? DAMAGED : 0),
      servedNanos
    };
    return new Frame(id, outcome.code(), words, payload);
  }

  /** Its data lies in the buffer. */
  Request toRequest(Op op, GrowingBuffer room) throws ProtocolException {
    long length = op.isRead() ? words[1] : payload.length;
    if (length < 0 || length > Request.MAX_DATA_BYTES) {
      throw new ProtocolException("a read of " + length + " bytes");
    }
    if ((op == Op.WRITE || op == Op.COPY_WRITE) && words[1] != length) {
      throw new ProtocolException("a write of " + words[1] + " bytes carries " + length);
    }
    MemorySegment buffer = room.reserve((int) Math.max(length, payload.length));
    MemorySegment.copy(payload, 0, buffer, ValueLayout.JAVA_BYTE, 0, payload.length);
    return new Request(op, words[0], words[1], words[2], buffer.asSlice(0, length));
  }

  CopyStatus status() {
    return new CopyStatus(
        words[0],
        words[1],
        words[2],
        (words[3] & BUSY) != 0,
        (words[3] & FAILING) != 0,
        (words[3] & DAMAGED) != 0);
  }

  long servedNanos() {
    return words[4];
  }

  int encodedBytes() {
    return HEADER_BYTES + payload.length;
  }

  byte[] encode() {
    ByteBuffer out = ByteBuffer.allocate(encodedBytes());
    encode(out);
    return out.array();
  }

  /** Adds the frame to a buffer that has an array. */
  @SuppressWarnings("ByteBufferBackingArray") // Never a slice.
  void encode(ByteBuffer out) {
    int start = out.position();
    out.putInt(payload.length).putInt(id).putInt(code);
    for (long word : words) {
      out.putLong(word);
    }
    out.putInt(checksum(payload, 0, payload.length));
    out.putInt(checksum(out.array(), start, out.position() - start));
    out.put(payload);
  }

  /** Nothing is allocated for a length that has not been checked. */
  static Frame read(Source source) throws IOException {
    byte[] header = new byte[HEADER_BYTES];
    source.fill(header);
    ByteBuffer in = ByteBuffer.wrap(header);
    int checked = HEADER_BYTES - Integer.BYTES;
    if (in.getInt(checked) != checksum(header, 0, checked)) {
      throw new ProtocolException("a frame's header is garbled");
    }
    int length = in.getInt();
    int id = in.getInt();
    if (length < 0 || length > Request.MAX_DATA_BYTES) {
      throw new TooLargeException(id, length);
    }
    Frame frame = new Frame(id, in.getInt(), new long[WORDS], new byte[length]);
    Arrays.setAll(frame.words, _ -> in.getLong());
    source.fill(frame.payload);
    if (in.getInt() != checksum(frame.payload, 0, length)) {
      throw new ProtocolException("a frame's payload is garbled");
    }
    return frame;
  }

  private static int checksum(byte[] bytes, int start, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, start, length);
    return (int) crc.getValue();
  }
}
