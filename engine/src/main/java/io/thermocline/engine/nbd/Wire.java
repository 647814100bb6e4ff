package io.thermocline.engine.nbd;

import io.thermocline.engine.reactor.Reactors;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.GatheringByteChannel;
import java.nio.channels.ReadableByteChannel;
import java.util.concurrent.locks.ReentrantLock;

/** Whole frames on a blocking socket. One at a time receives; any number may send. */
final class Wire {

  private static final int SKIP_BYTES = 64 << 10;
  private static final int BUFFER_BYTES = 64 << 10;

  private final ReadableByteChannel in;
  private final GatheringByteChannel out;
  private final ReentrantLock sending = new ReentrantLock();
  private final ByteBuffer[] gathered = new ByteBuffer[3];
  private ByteBuffer inbox = ByteBuffer.allocate(0);
  private ByteBuffer outbox = ByteBuffer.allocate(0);
  private boolean flushIsComing;

  <C extends ReadableByteChannel & GatheringByteChannel> Wire(C channel) {
    in = channel;
    out = channel;
  }

  /** From now on one system call carries many small frames. */
  void startBuffering() {
    inbox = ByteBuffer.allocateDirect(BUFFER_BYTES).flip();
    outbox = ByteBuffer.allocateDirect(BUFFER_BYTES);
  }

  ByteBuffer receive(int lengthBytes) throws IOException {
    return fill(ByteBuffer.allocate(lengthBytes));
  }

  /** Fills the buffer to its limit, and flips it for reading. */
  ByteBuffer fill(ByteBuffer buffer) throws IOException {
    while (buffer.hasRemaining()) {
      if (inbox.hasRemaining()) {
        int count = Math.min(inbox.remaining(), buffer.remaining());
        buffer.put(buffer.position(), inbox, inbox.position(), count);
        buffer.position(buffer.position() + count);
        inbox.position(inbox.position() + count);
      } else if (buffer.remaining() >= inbox.capacity()) {
        read(buffer);
      } else {
        try {
          read(inbox.clear());
        } finally {
          // Otherwise requests that have been carried out would look unread.
          inbox.flip();
        }
      }
    }
    return buffer.flip();
  }

  private void read(ByteBuffer into) throws IOException {
    if (in.read(into) < 0) {
      throw new EOFException();
    }
  }

  /** Drops the payload of a refused frame, so that the next frame is found. */
  void skip(long lengthBytes) throws IOException {
    ByteBuffer scrap = ByteBuffer.allocate((int) Math.min(lengthBytes, SKIP_BYTES));
    for (long left = lengthBytes; left > 0; left -= scrap.limit()) {
      fill(scrap.clear().limit((int) Math.min(left, SKIP_BYTES)));
    }
  }

  /** For a caller that has the socket to itself. */
  void send(ByteBuffer... parts) throws IOException {
    for (ByteBuffer part : parts) {
      while (part.hasRemaining()) {
        out.write(parts);
      }
    }
  }

  /** A small reply may return before it is sent: an earlier one's caller then sends both. */
  void reply(ByteBuffer header, ByteBuffer body) throws IOException {
    sending.lock();
    try {
      if (header.remaining() + body.remaining() > outbox.remaining()) {
        flushWith(header, body);
        return;
      }
      outbox.put(header).put(body);
      if (flushIsComing) {
        return;
      }
      flushIsComing = true;
    } finally {

      sending.unlock();
    }
    Reactors.pause();
    flush();
  }

  private void flushWith(ByteBuffer header, ByteBuffer body) throws IOException {
    gathered[0] = outbox.flip();
    gathered[1] = header;
    gathered[2] = body;
    try {
      send(gathered);
    } finally {
      outbox.clear();
    }
  }

  private void flush() throws IOException {
    sending.lock();
    try {
      flushIsComing = false;
      for (outbox.flip(); outbox.hasRemaining(); ) {
        out.write(outbox);
      }
    } finally {
      outbox.clear();
      sending.unlock();
    }
  }

  void close() throws IOException {
    in.close();
  }
}
