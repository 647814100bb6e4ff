package io.thermocline.engine.nbd;

import static io.thermocline.engine.block.BlockDevice.SECTOR_BYTES;

import java.net.ProtocolException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The header of a worker's present request, in big-endian order.
 *
 * <pre>
 * | magic 4 | flags 2 | command 2 | cookie 8 | offset 8 | length 4 | payload, for a write
 * </pre>
 */
final class Request {
  static final int HEADER_BYTES = 28;
  static final int MAX_PAYLOAD_BYTES = 32 << 20;

  static final int FUA = 1;
  static final int NO_HOLE = 1 << 1;
  static final int DONT_FRAGMENT = 1 << 2;
  static final int ONE_RUN = 1 << 3;
  static final int FAST_ZERO = 1 << 4;

  private static final int MAGIC = 0x25609513;

  enum Command {
    READ,
    WRITE,
    DISCONNECT,
    FLUSH,
    TRIM,
    WRITE_ZEROES,
    BLOCK_STATUS,
    UNKNOWN
  }

  private int flags;
  private Command command = Command.UNKNOWN;
  private long cookie;
  private long offsetBytes;
  private long lengthBytes;

  void parse(ByteBuffer header) throws ProtocolException {
    if (header.getInt() != MAGIC) {
      throw new ProtocolException("a request has the wrong magic number");
    }
    flags = Short.toUnsignedInt(header.getShort());
    command =
        switch (header.getShort()) {
          case 0 -> Command.READ;
          case 1 -> Command.WRITE;
          case 2 -> Command.DISCONNECT;
          case 3 -> Command.FLUSH;
          case 4 -> Command.TRIM;
          case 6 -> Command.WRITE_ZEROES;
          case 7 -> Command.BLOCK_STATUS;
          default -> Command.UNKNOWN;
        };
    cookie = header.getLong();
    offsetBytes = header.getLong();
    lengthBytes = Integer.toUnsignedLong(header.getInt());
  }

  Command command() {
    return command;
  }

  long cookie() {
    return cookie;
  }

  long offsetBytes() {
    return offsetBytes;
  }

  long lengthBytes() {
    return lengthBytes;
  }

  boolean has(int flag) {
    return (flags & flag) != 0;
  }

  /** The data that follows this header or its reply. */
  long payloadBytes() {
    return command == Command.READ || command == Command.WRITE ? lengthBytes : 0;
  }

  /** Why this request must be refused, or null if it is sound. */
  @Nullable Failure flaw(Session session) {
    if (command == Command.UNKNOWN) {
      return Failure.invalid("the command is not supported");
    }
    if ((flags & ~allowedFlags(session)) != 0) {
      return Failure.invalid("a flag does not go with this command");
    }
    if (command == Command.FLUSH) {
      return null;
    }
    if (command == Command.BLOCK_STATUS && !session.allocation()) {
      return Failure.invalid("no metadata context was set for this export");
    }
    if (payloadBytes() > MAX_PAYLOAD_BYTES) {
      return Failure.invalid("a request may carry at most 32 MiB; send smaller ones");
    }
    if (offsetBytes < 0 || offsetBytes > session.export().device().sizeBytes() - lengthBytes) {
      boolean writes = command == Command.WRITE || command == Command.WRITE_ZEROES;
      return new Failure(
          writes ? Failure.ENOSPC : Failure.EINVAL, "the range passes the end of the volume");
    }
    if (lengthBytes == 0 || (offsetBytes | lengthBytes) % SECTOR_BYTES != 0) {
      return Failure.invalid("the range must be one or more whole 512-byte sectors");
    }
    if (has(FAST_ZERO) && has(NO_HOLE)) {
      return new Failure(Failure.ENOTSUP, "zeros that take up space are no faster than a write");
    }
    return null;
  }

  private int allowedFlags(Session session) {
    return FUA
        | switch (command) {
          case READ -> session.structuredReplies() ? DONT_FRAGMENT : 0;
          case WRITE_ZEROES -> NO_HOLE | FAST_ZERO;
          case BLOCK_STATUS -> ONE_RUN;
          default -> 0;
        };
  }
}
