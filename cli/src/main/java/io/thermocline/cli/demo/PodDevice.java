package io.thermocline.cli.demo;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.fuse.ClientThread;
import io.thermocline.engine.linux.Descriptor;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;

/** The way in which the demo's pod reaches its volume. */
interface PodDevice {
  /** A read or a write, from the start of a buffer. */
  interface Transfer {
    void run(long offsetBytes, MemorySegment buffer, long bufferOffset, int lengthBytes)
        throws IOException;
  }

  /** Work on an open device. It must end the threads that it starts. */
  interface Use {
    void run(Transfer read, Transfer write) throws IOException;
  }

  void open(Use use) throws IOException;

  /** With direct I/O on a device node, which this process serves itself. */
  static PodDevice kernel(Path device) {
    return use ->
        ClientThread.call(
            () -> {
              try (Descriptor open =
                  Descriptor.open(device, Descriptor.O_RDWR | Descriptor.O_DIRECT)) {
                use.run(open::read, open::write);
                open.syncData();
              }
              return device;
            });
  }

  /** With no kernel in between. */
  static PodDevice direct(BlockDevice volume) {
    return use -> {
      use.run(volume::read, volume::write);
      volume.flush();
    };
  }
}
