package io.thermocline.engine.nbd;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.linux.GrowingBuffer;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Locale;

/** Carries out one worker's sound requests on an export's device. */
final class Commands {
  private static final int MAX_RUNS = 4096;
  private static final int HOLE_OF_ZEROS = 3;
  private static final MemorySegment ZEROS =
      Arena.global().allocate(1 << 20, BlockDevice.BUFFER_ALIGNMENT_BYTES);

  private final Export export;
  private final BlockDevice device;
  private final Replies replies;

  Commands(Export export, Replies replies) {
    this.export = export;
    this.device = export.device();
    this.replies = replies;
  }

  /** Encodes the reply, which for a read refers to {@code payload}. */
  void execute(Request request, GrowingBuffer payload) {
    try {
      attempt(request, payload);
    } catch (IOException | RuntimeException e) {
      export.errors().record(request.command().name().toLowerCase(Locale.ROOT), e);
      replies.failed(
          request,
          e instanceof NoSpaceException
              ? new Failure(Failure.ENOSPC, "the pools are full")
              : new Failure(Failure.EIO, "the volume failed; the server's log has the cause"));
    }
  }

  private void attempt(Request request, GrowingBuffer payload) throws IOException {
    long offsetBytes = request.offsetBytes();
    long lengthBytes = request.lengthBytes();
    switch (request.command()) {
      case READ -> {
        device.read(offsetBytes, payload.memory(), 0, (int) lengthBytes);
        replies.data(request, payload.view((int) lengthBytes));
        return;
      }
      case BLOCK_STATUS -> {
        replies.blockStatus(request, runs(request));
        return;
      }
      case FLUSH -> {}
      case WRITE -> device.write(offsetBytes, payload.memory(), 0, (int) lengthBytes);
      case TRIM, WRITE_ZEROES -> {
        if (request.has(Request.NO_HOLE)) {
          writeZeros(offsetBytes, lengthBytes);
        } else {
          device.zero(offsetBytes, lengthBytes);
        }
      }
      case DISCONNECT, UNKNOWN ->
          throw new IllegalArgumentException("cannot execute " + request.command());
    }
    if (request.command() == Request.Command.FLUSH || request.has(Request.FUA)) {
      device.flush();
    }
    replies.done(request);
  }

  /** The client wants the space kept, so that later writes here cannot run out of it. */
  private void writeZeros(long offsetBytes, long lengthBytes) throws IOException {
    for (long done = 0; done < lengthBytes; done += ZEROS.byteSize()) {
      int pieceBytes = (int) Math.min(lengthBytes - done, ZEROS.byteSize());
      device.write(offsetBytes + done, ZEROS, 0, pieceBytes);
    }
  }

  /** Pairs of length and state, with like neighbours merged. They may stop short of the range. */
  private ByteBuffer runs(Request request) throws IOException {
    ByteBuffer pairs = ByteBuffer.allocate(8 * (request.has(Request.ONE_RUN) ? 1 : MAX_RUNS));
    for (long done = 0; done < request.lengthBytes(); ) {
      BlockDevice.Run run =
          device.runAt(request.offsetBytes() + done, request.lengthBytes() - done);
      int state = run.hole() ? HOLE_OF_ZEROS : 0;
      int last = pairs.position() - 8;
      if (last >= 0 && pairs.getInt(last + 4) == state) {
        pairs.putInt(last, pairs.getInt(last) + (int) run.lengthBytes());
      } else if (pairs.hasRemaining()) {
        pairs.putInt((int) run.lengthBytes()).putInt(state);
      } else {
        break;
      }
      done += run.lengthBytes();
    }
    return pairs.flip();
  }
}
