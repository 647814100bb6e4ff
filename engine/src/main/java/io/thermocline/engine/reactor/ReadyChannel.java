package io.thermocline.engine.reactor;

import java.io.IOException;
import java.lang.reflect.InaccessibleObjectException;
import java.lang.reflect.Method;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.GatheringByteChannel;
import java.nio.channels.ReadableByteChannel;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A socket whose calls block, and wait in a reactor. No interrupt ends them. One at a time may
 * read, and one write.
 *
 * <p>That takes the socket's descriptor, and so {@code sun.nio.ch} has to be opened, as the
 * launchers do. Without it the JDK waits in its own way, which passes through more threads.
 */
public final class ReadyChannel implements ReadableByteChannel, GatheringByteChannel {

  private static final @Nullable Method DESCRIPTOR = findDescriptor();

  private final SocketChannel socket;
  private final Reactor reactor;
  private final @Nullable Readiness readiness;

  /** Takes the socket over, and closes it if that fails. */
  public ReadyChannel(SocketChannel socket) throws IOException {
    this.socket = socket;
    try {
      reactor = Reactors.next();
      socket.configureBlocking(DESCRIPTOR == null);
      readiness = DESCRIPTOR == null ? null : reactor.watch((int) DESCRIPTOR.invoke(socket), true);
    } catch (IOException | ReflectiveOperationException e) {
      socket.close();
      throw e instanceof IOException cause ? cause : new IOException(e);
    }
  }

  private static @Nullable Method findDescriptor() {
    try {
      Method method = Class.forName("sun.nio.ch.SelChImpl").getMethod("getFDVal");
      method.setAccessible(true);
      return method;
    } catch (ReflectiveOperationException | InaccessibleObjectException _) {
      return null;
    }
  }

  /** If not, time limits have no effect. */
  static boolean waitsInReactor() {
    return DESCRIPTOR != null;
  }

  /** Fibers on the reactor that watches this socket. */
  public Executor fibers(String name) {
    return reactor.fibers(name);
  }

  public SocketChannel socket() {
    return socket;
  }

  /** A limit of zero is none. */
  void connect(SocketAddress address, long limitNanos) throws IOException {
    long startNanos = System.nanoTime();
    for (boolean done = socket.connect(address); !done; done = socket.finishConnect()) {
      await(true, startNanos, limitNanos);
    }
  }

  @Override
  public int read(ByteBuffer into) throws IOException {
    return read(into, 0);
  }

  /** A limit of zero is none. */
  int read(ByteBuffer into, long limitNanos) throws IOException {
    long startNanos = limitNanos == 0 ? 0 : System.nanoTime();
    int count = socket.read(into);
    while (count == 0 && into.hasRemaining()) {
      await(false, startNanos, limitNanos);
      count = socket.read(into);
    }
    return count;
  }

  /** Takes nothing only after it has waited. */
  @Override
  public int write(ByteBuffer from) throws IOException {
    int count = socket.write(from);
    if (count == 0 && from.hasRemaining()) {
      await(true, 0, 0);
    }
    return count;
  }

  /** The same. Some part must have bytes left. */
  @Override
  public long write(ByteBuffer[] parts, int first, int length) throws IOException {
    long count = socket.write(parts, first, length);
    if (count == 0) {
      await(true, 0, 0);
    }
    return count;
  }

  @Override
  public long write(ByteBuffer[] parts) throws IOException {
    return write(parts, 0, parts.length);
  }

  private void await(boolean writing, long startNanos, long limitNanos) throws IOException {
    if (readiness == null) {
      return;
    }
    if (limitNanos > 0) {
      long leftNanos = limitNanos - (System.nanoTime() - startNanos);
      if (leftNanos <= 0) {
        throw new SocketTimeoutException((writing ? "Connect" : "Read") + " timed out");
      }
      readiness.wakeWithin(leftNanos);
    }
    if (!(writing ? readiness.awaitWritable() : readiness.awaitReadable())) {
      throw new ClosedChannelException();
    }
  }

  @Override
  public boolean isOpen() {
    return socket.isOpen();
  }

  /** Also ends the calls that are waiting. */
  @Override
  public void close() throws IOException {
    if (readiness != null) {
      // The JDK closes a socket by itself when it cannot connect.
      readiness.close(socket.isOpen());
    }
    socket.close();
  }
}
