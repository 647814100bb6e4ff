package io.thermocline.csi;

import io.thermocline.engine.disk.DirectDisk;
import io.thermocline.engine.disk.ForwardingDisk;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;

/** A file whose reads can be made to fail, and whose syncs can be made to wait. */
final class FaultyDisk extends ForwardingDisk {
  volatile boolean readsFail;
  volatile boolean syncsFail;
  volatile Runnable beforeSync = () -> {};

  FaultyDisk(Path file) throws IOException {
    super(DirectDisk.open(file));
  }

  @Override
  public void read(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
      throws IOException {
    if (readsFail) {
      throw new IOException("injected read error");
    }
    super.read(offsetBytes, buffer, bufferOffset, lengthBytes);
  }

  @Override
  public void sync() throws IOException {
    beforeSync.run();
    if (syncsFail) {
      throw new IOException("injected sync error");
    }
    super.sync();
  }
}
