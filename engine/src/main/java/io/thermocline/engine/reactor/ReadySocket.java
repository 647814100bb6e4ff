package io.thermocline.engine.reactor;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketImpl;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.channels.UnsupportedAddressTypeException;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** A {@link ReadyChannel} as a TCP socket, for TLS to be layered on. */
final class ReadySocket extends Socket {

  private static final int BUFFER_BYTES = 32 << 10;

  private final ReadyChannel channel;

  /** {@link #connect} has to follow, also for a channel that is connected. */
  ReadySocket(ReadyChannel channel) throws SocketException {
    super(new Calls(channel));
    this.channel = channel;
  }

  ReadyChannel channel() {
    return channel;
  }

  /** Callers tell a connection that has ended by this type, as the JDK's sockets have it. */
  private static IOException asEnd(IOException failure) {
    return failure instanceof SocketException || failure instanceof SocketTimeoutException
        ? failure
        : new SocketException(
            Objects.requireNonNullElse(failure.getMessage(), "Socket closed"), failure);
  }

  private static final class Calls extends SocketImpl {
    private final ReadyChannel channel;
    private final ByteBuffer received = ByteBuffer.allocateDirect(BUFFER_BYTES).flip();
    private final ByteBuffer sending = ByteBuffer.allocateDirect(BUFFER_BYTES);
    private volatile int timeoutMillis;

    Calls(ReadyChannel channel) {
      this.channel = channel;
    }

    @Override
    protected void connect(SocketAddress to, int limitMillis) throws IOException {
      InetSocketAddress remote = (InetSocketAddress) to;
      if (remote.isUnresolved()) {
        throw new UnknownHostException(remote.getHostString());
      }
      if (!channel.socket().isConnected()) {
        try {
          channel.connect(remote, TimeUnit.MILLISECONDS.toNanos(limitMillis));
        } catch (UnsupportedAddressTypeException e) {
          throw new SocketException("this node has no IPv6", e);
        }
      }
      address = remote.getAddress();
      port = remote.getPort();
    }

    @Override
    protected void connect(String host, int remotePort) throws IOException {
      connect(new InetSocketAddress(host, remotePort), 0);
    }

    @Override
    protected void connect(InetAddress host, int remotePort) throws IOException {
      connect(new InetSocketAddress(host, remotePort), 0);
    }

    @Override
    protected InputStream getInputStream() {
      return new InputStream() {
        @Override
        public int read() throws IOException {
          return refill() ? Byte.toUnsignedInt(received.get()) : -1;
        }

        @Override
        public int read(byte[] into, int at, int length) throws IOException {
          if (length > 0 && !refill()) {
            return -1;
          }
          int count = Math.min(length, received.remaining());
          received.get(into, at, count);
          return count;
        }

        @Override
        public int available() {
          return received.remaining();
        }
      };
    }

    /** Returns false at the end of the stream. */
    private boolean refill() throws IOException {
      if (received.hasRemaining()) {
        return true;
      }
      try {
        return channel.read(received.clear(), TimeUnit.MILLISECONDS.toNanos(timeoutMillis)) > 0;
      } catch (IOException e) {
        throw asEnd(e);
      } finally {
        received.flip();
      }
    }

    @Override
    protected OutputStream getOutputStream() {
      return new OutputStream() {
        @Override
        public void write(int single) throws IOException {
          write(new byte[] {(byte) single}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int at, int length) throws IOException {
          try {
            for (int done = 0; done < length; done += sending.limit()) {
              sending.clear().put(bytes, at + done, Math.min(length - done, BUFFER_BYTES)).flip();
              while (sending.hasRemaining()) {
                channel.write(sending);
              }
            }
          } catch (IOException e) {
            throw asEnd(e);
          }
        }
      };
    }

    @Override
    protected int available() {
      return received.remaining();
    }

    @Override
    public void setOption(int option, Object value) throws SocketException {
      switch (option) {
        case SO_TIMEOUT -> timeoutMillis = (int) value;
        case TCP_NODELAY -> channel.socket().socket().setTcpNoDelay((boolean) value);
        default -> throw unsupported("option " + option);
      }
    }

    @Override
    public Object getOption(int option) throws SocketException {
      return switch (option) {
        case SO_TIMEOUT -> timeoutMillis;
        case SO_LINGER -> -1;
        default -> throw unsupported("option " + option);
      };
    }

    @Override
    protected void shutdownInput() throws IOException {
      channel.socket().shutdownInput();
    }

    @Override
    protected void shutdownOutput() throws IOException {
      channel.socket().shutdownOutput();
    }

    @Override
    protected void close() throws IOException {
      channel.close();
    }

    @Override
    protected void create(boolean stream) {}

    @Override
    protected void bind(InetAddress host, int localPort) throws SocketException {
      throw unsupported("binding");
    }

    @Override
    protected void listen(int backlog) throws SocketException {
      throw unsupported("listening");
    }

    @Override
    protected void accept(SocketImpl into) throws SocketException {
      throw unsupported("listening");
    }

    @Override
    protected void sendUrgentData(int data) throws SocketException {
      throw unsupported("urgent data");
    }

    private static SocketException unsupported(String what) {
      return new SocketException("a reactor's socket does not support " + what);
    }
  }
}
