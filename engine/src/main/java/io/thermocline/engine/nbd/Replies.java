package io.thermocline.engine.nbd;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;

/** Encodes one worker's replies, and sends them. A structured one is always a single chunk. */
final class Replies {

  private static final int SIMPLE_MAGIC = 0x67446698;
  private static final int STRUCTURED_MAGIC = 0x668e33ef;
  private static final short LAST_CHUNK = 1;
  private static final short TYPE_DATA = 1;
  private static final short TYPE_BLOCK_STATUS = 5;
  private static final short TYPE_ERROR = (short) 0x8001;
  private static final int LONGEST_HEADER_BYTES = 28;

  private final Wire wire;
  private final boolean structured;
  private final ByteBuffer header = ByteBuffer.allocate(LONGEST_HEADER_BYTES);
  private final ByteBuffer nothing = ByteBuffer.allocate(0);
  private ByteBuffer body = nothing;

  Replies(Wire wire, boolean structured) {
    this.wire = wire;
    this.structured = structured;
  }

  /** Sends the reply that was encoded last. */
  void send() throws IOException {
    wire.reply(header.flip(), body);
  }

  void done(Request request) {
    simple(request, 0, nothing);
  }

  void data(Request request, ByteBuffer data) {
    if (structured) {
      chunk(request, TYPE_DATA, Long.BYTES, data).putLong(request.offsetBytes());
    } else {
      simple(request, 0, data);
    }
  }

  void blockStatus(Request request, ByteBuffer runs) {
    chunk(request, TYPE_BLOCK_STATUS, Integer.BYTES, runs).putInt(Session.ALLOCATION_CONTEXT_ID);
  }

  void failed(Request request, Failure failure) {
    if (structured) {
      ByteBuffer text = UTF_8.encode(failure.message());
      chunk(request, TYPE_ERROR, Integer.BYTES + Short.BYTES, text)
          .putInt(failure.code())
          .putShort((short) text.remaining());
    } else {
      simple(request, failure.code(), nothing);
    }
  }

  private void simple(Request request, int error, ByteBuffer tail) {
    body = tail;
    header.clear().putInt(SIMPLE_MAGIC).putInt(error).putLong(request.cookie());
  }

  /** Returns the header, for the fields of the type to be added. */
  private ByteBuffer chunk(Request request, short type, int fieldBytes, ByteBuffer tail) {
    body = tail;
    return header
        .clear()
        .putInt(STRUCTURED_MAGIC)
        .putShort(LAST_CHUNK)
        .putShort(type)
        .putLong(request.cookie())
        .putInt(fieldBytes + tail.remaining());
  }
}
