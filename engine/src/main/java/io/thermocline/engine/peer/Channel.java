package io.thermocline.engine.peer;

import io.thermocline.engine.reactor.Reactors;
import io.thermocline.engine.reactor.Sockets;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ProtocolException;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;

/**
 * A connection that carries frames. It starts with TLS, if that is on, and then each side sends the
 * magic number and the lowest and highest version that it speaks.
 */
final class Channel implements AutoCloseable {
  static final long MAGIC = 0x5448524d50454552L; // THRMPEER
  static final int VERSION = 1;

  private static final int HELLO_BYTES = 16;
  private static final int OUTBOX_BYTES = 64 << 10;
  private static final String[] PROTOCOLS = {"TLSv1.3"};

  /** Closing this one ends a blocked write as well, which closing the TLS socket waits for. */
  private final Socket plain;

  private final InputStream in;
  private final OutputStream out;
  private final ReentrantLock sending = new ReentrantLock();

  /** Small frames wait here for others, since each TLS record and TCP segment costs much. */
  private final ByteBuffer outbox = ByteBuffer.allocate(OUTBOX_BYTES);

  private boolean flushIsComing;

  /** Is told how many reads in a row have timed out, and throws if that is too many. */
  interface Silence {
    void lasted(int timeouts) throws IOException;
  }

  private Channel(Socket plain, Socket outer) throws IOException {
    this.plain = plain;
    in = new BufferedInputStream(outer.getInputStream(), 1 << 14);
    out = outer.getOutputStream();
  }

  /**
   * The socket is closed if this fails. Peers are known by their certificates, not by host name.
   */
  static Channel over(
      Socket plain, boolean client, Optional<Supplier<SSLContext>> tls, Duration limit)
      throws IOException {
    try {
      plain.setTcpNoDelay(true);
      plain.setSoTimeout((int) limit.toMillis());
      Socket outer = plain;
      if (tls.isPresent()) {
        SSLSocket secure =
            (SSLSocket)
                tls.get().get().getSocketFactory().createSocket(plain, null, plain.getPort(), true);
        secure.setUseClientMode(client);
        secure.setNeedClientAuth(true);
        secure.setEnabledProtocols(PROTOCOLS);
        secure.startHandshake();
        outer = secure;
      }
      Channel channel = new Channel(plain, outer);
      channel.agreeOnVersion();
      return channel;
    } catch (IOException | RuntimeException e) {
      plain.close();
      throw e;
    }
  }

  private void agreeOnVersion() throws IOException {
    out.write(
        ByteBuffer.allocate(HELLO_BYTES).putLong(MAGIC).putInt(VERSION).putInt(VERSION).array());
    ByteBuffer hello = ByteBuffer.wrap(in.readNBytes(HELLO_BYTES));
    if (hello.limit() >= Long.BYTES && hello.getLong() != MAGIC) {
      throw new ProtocolException("it is no Thermocline peer, or TLS is on at one end only");
    }
    if (hello.limit() < HELLO_BYTES) {
      throw new EOFException("it hung up during the handshake; see its log");
    }
    int lowest = hello.getInt();
    int highest = hello.getInt();
    if (VERSION < lowest || VERSION > highest) {
      throw new ProtocolException(
          "it speaks versions %d to %d of the peer protocol, and this node %d; upgrade the older node"
              .formatted(lowest, highest, VERSION));
    }
  }

  void timeOutReadsAfter(Duration limit) throws IOException {
    plain.setSoTimeout((int) limit.toMillis());
  }

  /** For one caller at a time. */
  Frame receive(Silence silence) throws IOException {
    return Frame.read(bytes -> fill(bytes, silence));
  }

  private void fill(byte[] bytes, Silence silence) throws IOException {
    int timeouts = 0;
    for (int at = 0; at < bytes.length; ) {
      try {
        int count = in.read(bytes, at, bytes.length - at);
        if (count < 0) {
          throw new EOFException("the connection was closed");
        }
        at += count;
        timeouts = 0;
      } catch (SocketTimeoutException _) {
        silence.lasted(++timeouts);
      }
    }
  }

  /** What runs this connection's work. */
  Executor workers(String name) {
    return Sockets.workersOf(plain, name);
  }

  /**
   * This may return before the frame is sent: an earlier frame's caller then sends both, or fails.
   *
   * @param onTurn runs when no other frame is being sent, just before this one is taken
   */
  void send(Frame frame, Runnable onTurn) throws IOException {
    sending.lock();
    try {
      onTurn.run();
      if (frame.encodedBytes() > outbox.remaining()) {
        flush();
      }
      if (frame.encodedBytes() > outbox.remaining()) {
        out.write(frame.encode());
        return;
      }
      frame.encode(outbox);
      if (flushIsComing) {
        return;
      }
      flushIsComing = true;
    } finally {
      sending.unlock();
    }
    Reactors.pause();
    sending.lock();
    try {
      flushIsComing = false;
      flush();
    } finally {
      sending.unlock();
    }
  }

  private void flush() throws IOException {
    int lengthBytes = outbox.position();
    if (lengthBytes > 0) {
      out.write(outbox.clear().array(), 0, lengthBytes);
    }
  }

  /** Sends a frame unless another is being sent, which may be stuck. */
  void sendIfIdle(Supplier<Frame> frame) throws IOException {
    if (sending.tryLock()) {
      try {
        flush();
        out.write(frame.get().encode());
      } finally {
        sending.unlock();
      }
    }
  }

  @Override
  public void close() {
    closeQuietly(plain);
  }

  static void closeQuietly(Closeable socket) {
    try {
      socket.close();
    } catch (IOException _) {
      // It is closed all the same.
    }
  }
}
