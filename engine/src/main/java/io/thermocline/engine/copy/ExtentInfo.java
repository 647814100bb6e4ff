package io.thermocline.engine.copy;

import io.thermocline.engine.volume.Extent;
import io.thermocline.engine.volume.Volumes;
import io.thermocline.placement.heat.Heat;
import java.net.ProtocolException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * What a copy says of one extent.
 *
 * @param written one bit for each chunk that holds data
 */
public record ExtentInfo(int index, long period, long written, Heat heat) {
  /** The most in one answer. */
  public static final int PAGE = 4096;

  public static final int BYTES = Integer.BYTES + 2 * Long.BYTES + Heat.STORED_BYTES;

  static ExtentInfo of(Extent extent) {
    return new ExtentInfo(
        extent.index(), extent.period(), extent.written(), extent.heatOr(new Heat()));
  }

  public static byte[] encode(List<ExtentInfo> extents) {
    ByteBuffer out = ByteBuffer.allocate(extents.size() * BYTES);
    for (ExtentInfo extent : extents) {
      extent.heat.writeTo(out.putInt(extent.index).putLong(extent.period).putLong(extent.written));
    }
    return out.array();
  }

  public static List<ExtentInfo> decode(byte[] bytes) throws ProtocolException {
    if (bytes.length % BYTES != 0) {
      throw new ProtocolException("a list of extents ends in the middle of one");
    }
    List<ExtentInfo> extents = new ArrayList<>();
    for (ByteBuffer in = ByteBuffer.wrap(bytes); in.hasRemaining(); ) {
      extents.add(new ExtentInfo(in.getInt(), in.getLong(), in.getLong(), new Heat()));
      extents.getLast().heat.readFrom(in);
      if (Integer.toUnsignedLong(extents.getLast().index) >= Volumes.MAX_EXTENTS) {
        throw new ProtocolException("no volume has an extent " + extents.getLast().index);
      }
    }
    return extents;
  }
}
