package io.thermocline.engine.nbd;

import static io.thermocline.engine.fuzz.FuzzTarget.check;
import static io.thermocline.engine.nbd.RawClient.BLOCK_STATUS;
import static io.thermocline.engine.nbd.RawClient.FLUSH;
import static io.thermocline.engine.nbd.RawClient.READ;
import static io.thermocline.engine.nbd.RawClient.TRIM;
import static io.thermocline.engine.nbd.RawClient.WRITE;
import static io.thermocline.engine.nbd.RawClient.WRITE_ZEROES;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.block.ErrorLog;
import io.thermocline.engine.fuzz.FuzzTarget;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * The server gets the input from a client, and carries its requests out one after the other. Each
 * has to get one reply, and the device has to see what a request asked for, or nothing.
 */
public final class NbdFuzzer implements FuzzTarget {
  private static final long SIZE_BYTES = 8L << 30;
  private static final int REQUEST_MAGIC = 0x25609513;
  private static final int SIMPLE_MAGIC = 0x67446698;
  private static final int STRUCTURED_MAGIC = 0x668e33ef;
  private static final int DISCONNECT = 2;

  /** EINVAL, ENOSPC and ENOTSUP. EIO would be a fault of the server, as the device has none. */
  private static final Set<Integer> REFUSALS = Set.of(22, 28, 95);

  @Override
  public List<byte[]> seeds() {
    byte[] go = option(7, text("data"), new byte[] {0, 1, 0, 1});
    byte[] contexts = join(text("data"), number(1), text("base:allocation"));
    return List.of(
        join(number(3), option(3), option(6, text(""), new byte[2]), option(2)),
        join(number(1), option(1, "data".getBytes(UTF_8)), request(READ, 0, 0, 512)),
        join(number(3), go, request(WRITE, 1, 512, 512), new byte[512], request(FLUSH, 0, 0, 0)),
        join(number(3), go, request(TRIM, 0, 0, 4096), request(WRITE_ZEROES, 2, 0, 3 << 20)),
        join(
            number(3),
            option(8),
            option(9, contexts),
            option(10, contexts),
            go,
            request(BLOCK_STATUS, 0, 0, 1 << 24),
            request(READ, 4, 4096, 1024),
            request(DISCONNECT, 0, 0, 0)));
  }

  private static byte[] option(int option, byte[]... fields) {
    byte[] data = join(fields);
    return join("IHAVEOPT".getBytes(UTF_8), number(option), number(data.length), data);
  }

  private static byte[] request(int command, int flags, long offsetBytes, int lengthBytes) {
    ByteBuffer out = ByteBuffer.allocate(28).putInt(REQUEST_MAGIC).putInt(flags << 16 | command);
    return out.putLong(100L + command).putLong(offsetBytes).putInt(lengthBytes).array();
  }

  private static byte[] text(String text) {
    return join(number(text.length()), text.getBytes(UTF_8));
  }

  private static byte[] number(int number) {
    return ByteBuffer.allocate(4).putInt(number).array();
  }

  private static byte[] join(byte[]... parts) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    Arrays.stream(parts).forEach(out::writeBytes);
    return out.toByteArray();
  }

  @Override
  public void run(byte[] input) {
    ByteBuffer sent = ByteBuffer.wrap(input);
    Referee referee = new Referee(input);
    new Connection(
            new Wire(new FuzzedClient(sent, referee::hear)), Runnable::run, 1, NbdFuzzer::failed)
        .serve(
            Map.of("data", new Export("data", referee, new ErrorLog("data"))),
            () -> {
              referee.next = sent.position();
              return true;
            });
    check(!referee.hasRequest(), "a request has no reply");
    check(referee.isUntouched(), "the device was used with no reply");
  }

  private static void failed(Throwable e) {
    if (!(e instanceof IOException)) {
      throw new AssertionError("a connection has failed unchecked", e);
    }
  }

  /** The device, which reads the input by itself to know what it should be asked. */
  private static final class Referee implements BlockDevice {
    private final ByteBuffer input;

    /** Where the request under way starts. Negative during the handshake. */
    private int next = -1;

    private long changedBytes;
    private boolean flushed;

    Referee(byte[] input) {
      this.input = ByteBuffer.wrap(input);
    }

    boolean hasRequest() {
      return next >= 0
          && input.limit() - next >= 28
          && input.getInt(next) == REQUEST_MAGIC
          && command() != DISCONNECT
          && requestBytes() <= input.limit() - next;
    }

    boolean isUntouched() {
      return changedBytes == 0 && !flushed;
    }

    private int command() {
      return input.getShort(next + 6);
    }

    private long offset() {
      return input.getLong(next + 16);
    }

    private long length() {
      return Integer.toUnsignedLong(input.getInt(next + 24));
    }

    private long requestBytes() {
      return 28 + (command() == WRITE ? length() : 0);
    }

    void hear(ByteBuffer frame, long lengthBytes) {
      if (frame.getLong(0) == 0x3e889045565a9L) {
        check(lengthBytes == 20 + frame.getInt(16), "an option's reply has another length");
      } else if (frame.getInt(0) == SIMPLE_MAGIC) {
        boolean data = hasRequest() && command() == READ && frame.getInt(4) == 0;
        check(lengthBytes == 16 + (data ? length() : 0), "a reply has another length");
        replied(frame.getLong(8), frame.getInt(4));
      } else if (frame.getInt(0) == STRUCTURED_MAGIC) {
        check(lengthBytes == 20 + frame.getInt(16), "a chunk has another length");
        replied(frame.getLong(8), frame.getShort(6) < 0 ? frame.getInt(20) : 0);
      }
    }

    private void replied(long cookie, int error) {
      check(hasRequest() && cookie == input.getLong(next + 8), "a reply has no request");
      if (error != 0) {
        check(REFUSALS.contains(error), "the server has failed");
        check(isUntouched(), "a refused request has reached the device");
      } else {
        boolean changes = command() == WRITE || command() == TRIM || command() == WRITE_ZEROES;
        boolean fua = (input.getShort(next + 4) & 1) != 0;
        check(changedBytes == (changes ? length() : 0), "another range has changed");
        check(flushed == (command() == FLUSH || (changes && fua)), "a flush is wrong");
      }
      next += (int) requestBytes();
      changedBytes = 0;
      flushed = false;
    }

    private void checkAsked(long offsetBytes, long lengthBytes) {
      check(hasRequest(), "the device is used with no request");
      check(
          (offsetBytes | lengthBytes) % SECTOR_BYTES == 0
              && offsetBytes >= Math.max(0, offset())
              && lengthBytes > 0
              && offsetBytes <= Math.min(SIZE_BYTES, offset() + length()) - lengthBytes,
          "a range is not whole sectors of the request and of the device");
    }

    @Override
    public long sizeBytes() {
      return SIZE_BYTES;
    }

    @Override
    public void read(long offsetBytes, MemorySegment buffer, long at, int lengthBytes) {
      checkAsked(offsetBytes, lengthBytes);
      check(lengthBytes <= 32 << 20, "a read is larger than any request may be");
    }

    @Override
    public void write(long offsetBytes, MemorySegment buffer, long at, int lengthBytes) {
      zero(offsetBytes, lengthBytes);
      check(
          command() != WRITE
              || buffer
                  .asSlice(at, lengthBytes)
                  .asByteBuffer()
                  .equals(input.slice(next + 28, lengthBytes)),
          "other bytes are written");
    }

    @Override
    public void zero(long offsetBytes, long lengthBytes) {
      checkAsked(offsetBytes, lengthBytes);
      check(offsetBytes == offset() + changedBytes && !flushed, "a change is out of order");
      changedBytes += lengthBytes;
    }

    @Override
    public void flush() {
      flushed = true;
    }

    /** Two runs of data and one hole by turns, which are longer further on. */
    @Override
    public Run runAt(long offsetBytes, long limitBytes) {
      checkAsked(offsetBytes, limitBytes);
      long unit = offsetBytes < 1 << 26 ? 1 << 20 : 1 << 30;
      return new Run(offsetBytes / unit % 3 == 0, Math.min(limitBytes, unit - offsetBytes % unit));
    }
  }
}
