package io.thermocline.engine.attach;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.fuse.Frames;
import io.thermocline.engine.fuse.FuseMount;
import io.thermocline.engine.fuse.FuseServer;
import io.thermocline.engine.keeper.Held;
import io.thermocline.engine.linux.Poll;
import io.thermocline.engine.linux.SystemCalls;
import java.io.IOException;
import java.nio.file.Path;

/** This process's hold on one FUSE mount: its descriptor, and the memory with its requests. */
final class Connection {
  private final int descriptor;
  private final Frames frames;
  private int waiters;
  private boolean closed;

  private Connection(int descriptor, Frames frames) {
    this.descriptor = descriptor;
    this.frames = frames;
  }

  static Connection mount(Path folder, boolean forSuccessor) throws IOException {
    Frames frames = Frames.create(forSuccessor);
    try {
      return new Connection(FuseMount.mount(folder), frames);
    } catch (IOException e) {
      SystemCalls.close(frames.memory().descriptor());
      throw e;
    }
  }

  static Connection inherit(Held held) throws IOException {
    Frames frames = Frames.inherit(held.memory());
    // Whatever the predecessor left waiting has evidently not kept us from starting.
    Held.setWaiters(held.memory(), 0);
    return new Connection(held.fuse(), frames);
  }

  FuseServer newServer(String name, String fileName, BlockDevice device) {
    return new FuseServer(descriptor, frames, name, fileName, device);
  }

  Held toHold(String key, String note) {
    return new Held(key, note, descriptor, frames.memory());
  }

  /** Whether the mount has been ended by force, as with umount -f. */
  synchronized boolean isCutOff() throws IOException {
    return closed || Poll.isCutOff(descriptor);
  }

  synchronized void addWaiters(int change) throws IOException {
    if (!closed) {
      Held.setWaiters(frames.memory(), waiters + change);
      waiters += change;
    }
  }

  synchronized boolean hasWaiters() {
    return waiters > 0;
  }

  /** Only once no server uses it. */
  synchronized void close() {
    if (!closed) {
      closed = true;
      SystemCalls.close(descriptor);
      SystemCalls.close(frames.memory().descriptor());
    }
  }
}
