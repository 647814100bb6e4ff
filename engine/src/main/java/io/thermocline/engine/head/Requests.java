package io.thermocline.engine.head;

import io.thermocline.engine.block.BlockDevice.Run;
import io.thermocline.engine.copy.Numbers;
import io.thermocline.engine.copy.Op;
import io.thermocline.engine.copy.Request;
import io.thermocline.engine.layout.Layout;
import io.thermocline.engine.layout.Range;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.stats.LatencyHistogram;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Objects;

/** Cuts the pods' requests, whose ranges have been checked, into what replicas take. */
final class Requests {
  private final Members members;
  private final Replicas replicas;
  private final LatencyHistogram reads = new LatencyHistogram();
  private final LatencyHistogram writes = new LatencyHistogram();

  Requests(Members members, Replicas replicas) {
    this.members = members;
    this.replicas = replicas;
  }

  LatencyHistogram reads() {
    return reads;
  }

  LatencyHistogram writes() {
    return writes;
  }

  /** The reads and writes so far. */
  long count() {
    return reads.count() + writes.count();
  }

  void read(long offsetBytes, MemorySegment buffer, long at, int length) throws IOException {
    transfer(false, offsetBytes, buffer, at, length);
  }

  void write(long offsetBytes, MemorySegment buffer, long at, int length) throws IOException {
    transfer(true, offsetBytes, buffer, at, length);
  }

  /** A piece lies in one extent, and fits in a frame. */
  private void transfer(boolean write, long offsetBytes, MemorySegment buffer, long at, int length)
      throws IOException {
    Objects.checkFromIndexSize(at, length, buffer.byteSize());
    long start = System.nanoTime();
    try {
      for (int done = 0; done < length; ) {
        int piece =
            (int) Math.min(Request.MAX_DATA_BYTES, inExtent(offsetBytes + done, length - done));
        if (write) {
          replicas.change(Op.WRITE, offsetBytes + done, piece, buffer, at + done);
        } else {
          replicas.read(offsetBytes + done, piece, buffer, at + done);
        }
        done += piece;
      }
    } finally {
      (write ? writes : reads).record(System.nanoTime() - start);
    }
  }

  private static long inExtent(long offsetBytes, long lengthBytes) {
    return Math.min(lengthBytes, Pool.SLOT_BYTES - offsetBytes % Pool.SLOT_BYTES);
  }

  void zero(long offsetBytes, long lengthBytes) throws IOException {
    members.checkAlive();
    long end = offsetBytes + lengthBytes;
    for (long at = offsetBytes; at < end; ) {
      long length = inExtent(at, end - at);
      // A trim of a whole volume, as mkfs makes, would otherwise take a round trip for each extent.
      Run run = end - at > Pool.SLOT_BYTES ? runAt(at, end - at) : new Run(false, length);
      if (run.hole()) {
        at += run.lengthBytes();
      } else {
        long stop = Math.min(end, at + Math.max(length, run.lengthBytes()));
        for (; at < stop; at += inExtent(at, end - at)) {
          zeroInExtent(at, inExtent(at, end - at));
        }
      }
    }
  }

  private void zeroInExtent(long offsetBytes, long lengthBytes) throws IOException {
    replicas.change(Op.ZERO, offsetBytes, (int) lengthBytes, Request.NOTHING, 0);
  }

  Run runAt(long offsetBytes, long limitBytes) throws IOException {
    int extent = (int) (offsetBytes / Pool.SLOT_BYTES);
    while (true) {
      Layout layout = members.layout();
      long length = Math.min(limitBytes, layout.at(extent).range().endBytes() - offsetBytes);
      replicas.equalise(Range.ofBytes(offsetBytes, length));
      Numbers run =
          Numbers.decode(replicas.ask(extent, Request.of(Op.RUN, offsetBytes, length, 0)));
      // The replica that answered has to hold all of that length.
      if (layout.equals(members.layout())) {
        return new Run(run.first() != 0, run.second());
      }
    }
  }
}
