package io.thermocline.engine.linux;

import static io.thermocline.engine.linux.SystemCalls.bind;
import static io.thermocline.engine.linux.SystemCalls.call;
import static io.thermocline.engine.linux.SystemCalls.callPatiently;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.lang.foreign.ValueLayout.JAVA_SHORT;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A Unix socket that carries whole lines of text, each with a few descriptors. A call that waits
 * for 10 seconds fails. One thread uses it at a time.
 *
 * <pre>
 * msghdr   | 0 name | 16 vectors | 24 their count | 32 control | 40 its length | 48 flags | 56
 * cmsghdr  | 0 length | 8 level | 12 type | 16 descriptors
 * </pre>
 */
public record PacketSocket(int descriptor) implements AutoCloseable {
  private static final int AF_UNIX = 1;
  private static final int SEQPACKET_CLOSE_ON_EXEC = 5 | 0x80000;
  private static final int CLOSE_ON_EXEC = 0x80000;
  private static final int SOL_SOCKET = 1;
  private static final int SCM_RIGHTS = 1;
  private static final int RECEIVE_TIMEOUT = 20;
  private static final int SEND_TIMEOUT = 21;
  private static final int NO_SIGNAL = 0x4000;
  private static final int RECEIVE_CLOSE_ON_EXEC = 0x40000000;
  private static final int TRUNCATED = 0x08 | 0x20;

  private static final long TIMEOUT_SECONDS = 10;
  private static final int BACKLOG = 16;
  private static final int MAX_PATH_BYTES = 107;
  private static final int ADDRESS_BYTES = 110;
  private static final int MAX_TEXT_BYTES = 4096;
  private static final int MAX_DESCRIPTORS = 8;
  private static final int CONTROL_DATA = 16;

  private static final MethodHandle SOCKET = bind("socket", JAVA_INT, JAVA_INT, JAVA_INT);
  private static final MethodHandle BIND = bind("bind", JAVA_INT, ADDRESS, JAVA_INT);
  private static final MethodHandle CONNECT = bind("connect", JAVA_INT, ADDRESS, JAVA_INT);
  private static final MethodHandle SEND = bind("sendmsg", JAVA_INT, ADDRESS, JAVA_INT);
  private static final MethodHandle RECEIVE = bind("recvmsg", JAVA_INT, ADDRESS, JAVA_INT);
  private static final MethodHandle LISTEN = bind("listen", JAVA_INT, JAVA_INT);
  private static final MethodHandle CHMOD = bind("fchmod", JAVA_INT, JAVA_INT);
  private static final MethodHandle ACCEPT =
      bind("accept4", JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT);
  private static final MethodHandle SET_OPTION =
      bind("setsockopt", JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT);

  /** What was received. The descriptors are the receiver's to close. */
  public record Packet(String text, List<Integer> descriptors) {
    public void discard() {
      descriptors.forEach(SystemCalls::close);
    }
  }

  private interface Setup {
    void on(int socket) throws ErrnoException;
  }

  /** Makes the socket's file, which from its first moment only its owner can connect to. */
  public static PacketSocket listen(Path path) throws IOException {
    byte[] name = nameOf(path);
    String attempt = "listen on " + path;
    return prepare(
        newSocket(),
        socket -> {
          call(attempt, _ -> (int) CHMOD.invokeExact(socket, 0600));
          call(
              attempt,
              arena -> (int) BIND.invokeExact(socket, address(arena, name), ADDRESS_BYTES));
          call(attempt, _ -> (int) LISTEN.invokeExact(socket, BACKLOG));
        });
  }

  public static PacketSocket connect(Path path) throws IOException {
    byte[] name = nameOf(path);
    return prepare(
        newSocket(),
        socket ->
            callPatiently(
                "connect to " + path,
                arena -> (int) CONNECT.invokeExact(socket, address(arena, name), ADDRESS_BYTES)));
  }

  public PacketSocket accept() throws ErrnoException {
    int accepted =
        callPatiently(
            "accept a caller", _ -> (int) ACCEPT.invokeExact(descriptor, 0L, 0L, CLOSE_ON_EXEC));
    return prepare(accepted, _ -> {});
  }

  /** The receiver gets copies of the descriptors. */
  public void send(String text, List<Integer> descriptors) throws ErrnoException {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment control = MemorySegment.NULL;
      if (!descriptors.isEmpty()) {
        control = controlFor(arena, descriptors.size());
        control.set(JAVA_LONG, 0, control.byteSize());
        control.set(JAVA_INT, 8, SOL_SOCKET);
        control.set(JAVA_INT, 12, SCM_RIGHTS);
        for (int i = 0; i < descriptors.size(); i++) {
          control.asSlice(CONTROL_DATA).setAtIndex(JAVA_INT, i, descriptors.get(i));
        }
      }
      MemorySegment message =
          message(arena, arena.allocateFrom(JAVA_BYTE, text.getBytes(UTF_8)), control);
      callPatiently("send a message", _ -> (int) SEND.invokeExact(descriptor, message, NO_SIGNAL));
    }
  }

  /**
   * Waits for the next packet.
   *
   * @throws EOFException if the other end has closed
   */
  public Packet receive() throws IOException {
    try (Arena arena = Arena.ofConfined()) {
      MemorySegment text = arena.allocate(MAX_TEXT_BYTES);
      MemorySegment control = controlFor(arena, MAX_DESCRIPTORS);
      MemorySegment message = message(arena, text, control);
      int lengthBytes =
          callPatiently(
              "get a message",
              _ -> (int) RECEIVE.invokeExact(descriptor, message, RECEIVE_CLOSE_ON_EXEC));
      List<Integer> descriptors = new ArrayList<>();
      for (long at = CONTROL_DATA; at < control.get(JAVA_LONG, 0); at += Integer.BYTES) {
        descriptors.add(control.get(JAVA_INT, at));
      }
      Packet packet =
          new Packet(
              new String(text.asSlice(0, lengthBytes).toArray(JAVA_BYTE), UTF_8), descriptors);
      if (lengthBytes == 0) {
        packet.discard();
        throw new EOFException("the other end has closed the connection");
      }
      if ((message.get(JAVA_INT, 48) & TRUNCATED) != 0) {
        packet.discard();
        throw new IOException(
            "a message came without all its descriptors; check the limit on open files, and that"
                + " no security policy keeps them from this process");
      }
      return packet;
    }
  }

  @Override
  public void close() {
    SystemCalls.close(descriptor);
  }

  private static int newSocket() throws ErrnoException {
    return call(
        "make a socket", _ -> (int) SOCKET.invokeExact(AF_UNIX, SEQPACKET_CLOSE_ON_EXEC, 0));
  }

  private static PacketSocket prepare(int socket, Setup setup) throws ErrnoException {
    try {
      for (int option : new int[] {RECEIVE_TIMEOUT, SEND_TIMEOUT}) {
        call(
            "set a socket's timeout",
            arena -> {
              MemorySegment time = arena.allocateFrom(JAVA_LONG, TIMEOUT_SECONDS, 0);
              return (int)
                  SET_OPTION.invokeExact(socket, SOL_SOCKET, option, time, (int) time.byteSize());
            });
      }
      setup.on(socket);
      return new PacketSocket(socket);
    } catch (ErrnoException e) {
      SystemCalls.close(socket);
      throw e;
    }
  }

  private static byte[] nameOf(Path path) throws IOException {
    byte[] name = path.toString().getBytes(UTF_8);
    if (name.length > MAX_PATH_BYTES) {
      throw new IOException(
          "the socket path %s is longer than Linux's limit of %d bytes; choose a shorter one"
              .formatted(path, MAX_PATH_BYTES));
    }
    return name;
  }

  private static MemorySegment address(Arena arena, byte[] name) {
    MemorySegment address = arena.allocate(ADDRESS_BYTES, Short.BYTES);
    address.set(JAVA_SHORT, 0, (short) AF_UNIX);
    MemorySegment.copy(name, 0, address, JAVA_BYTE, Short.BYTES, name.length);
    return address;
  }

  private static MemorySegment controlFor(Arena arena, long descriptors) {
    return arena.allocate(CONTROL_DATA + descriptors * Integer.BYTES, Long.BYTES);
  }

  private static MemorySegment message(Arena arena, MemorySegment text, MemorySegment control) {
    MemorySegment message = arena.allocate(56, Long.BYTES);
    message.set(ADDRESS, 16, arena.allocateFrom(JAVA_LONG, text.address(), text.byteSize()));
    message.set(JAVA_LONG, 24, 1);
    message.set(ADDRESS, 32, control);
    message.set(JAVA_LONG, 40, control.byteSize());
    return message;
  }
}
