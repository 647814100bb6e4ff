package io.thermocline.engine.nbd;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;

/** Encodes replies. A structured one is always a single chunk. */
final class Replies {
  private static final int SIMPLE_MAGIC = 0x67446698;
  private static final int STRUCTURED_MAGIC = 0x668e33ef;
  private static final short LAST_CHUNK = 1;
  private static final short TYPE_DATA = 1;
  private static final short TYPE_BLOCK_STATUS = 5;
  private static final short TYPE_ERROR = (short) 0x8001;

  private final boolean structured;

  Replies(boolean structured) {
    this.structured = structured;
  }

  ByteBuffer[] done(Request request) {
    return new ByteBuffer[] {simple(request, 0)};
  }

  ByteBuffer[] data(Request request, ByteBuffer data) {
    if (!structured) {
      return new ByteBuffer[] {simple(request, 0), data};
    }
    return chunk(request, TYPE_DATA, ByteBuffer.allocate(8).putLong(request.offsetBytes()), data);
  }

  ByteBuffer[] blockStatus(Request request, ByteBuffer runs) {
    ByteBuffer context = ByteBuffer.allocate(4).putInt(Session.ALLOCATION_CONTEXT_ID);
    return chunk(request, TYPE_BLOCK_STATUS, context, runs);
  }

  ByteBuffer[] failed(Request request, Failure failure) {
    if (!structured) {
      return new ByteBuffer[] {simple(request, failure.code())};
    }
    ByteBuffer text = UTF_8.encode(failure.message());
    ByteBuffer fields =
        ByteBuffer.allocate(6).putInt(failure.code()).putShort((short) text.remaining());
    return chunk(request, TYPE_ERROR, fields, text);
  }

  private static ByteBuffer simple(Request request, int error) {
    ByteBuffer reply = ByteBuffer.allocate(16).putInt(SIMPLE_MAGIC).putInt(error);
    return reply.putLong(request.cookie()).flip();
  }

  private static ByteBuffer[] chunk(
      Request request, short type, ByteBuffer filledFields, ByteBuffer tail) {
    ByteBuffer header =
        ByteBuffer.allocate(20)
            .putInt(STRUCTURED_MAGIC)
            .putShort(LAST_CHUNK)
            .putShort(type)
            .putLong(request.cookie())
            .putInt(filledFields.position() + tail.remaining());
    return new ByteBuffer[] {header.flip(), filledFields.flip(), tail};
  }
}
