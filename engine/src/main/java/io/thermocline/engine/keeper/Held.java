package io.thermocline.engine.keeper;

import io.thermocline.engine.linux.PacketSocket;
import io.thermocline.engine.linux.PacketSocket.Packet;
import io.thermocline.engine.linux.SharedMemory;
import io.thermocline.engine.linux.SystemCalls;
import java.io.IOException;
import java.util.List;

/**
 * What keeps one device alive.
 *
 * @param key one word that no other device has
 * @param note what an engine tells its successor; the keeper does not read it
 * @param fuse the descriptor of the device's mount
 * @param memory the requests under way. Of this the keeper reads only the count of waiters.
 */
public record Held(String key, String note, int fuse, SharedMemory memory) {
  private static final long WAITERS_AT = 0;

  /** Records how many of the engine's own threads and children may be waiting for the device. */
  public static void setWaiters(SharedMemory memory, int count) throws IOException {
    memory.putInt(WAITERS_AT, count);
  }

  boolean hasWaiters() throws IOException {
    return memory.getInt(WAITERS_AT) != 0;
  }

  static Held from(Packet packet) throws IOException {
    String[] words = packet.text().split(" ", 3);
    List<Integer> descriptors = packet.descriptors();
    if (words.length != 3 || descriptors.size() != 2) {
      packet.discard();
      throw new IOException("a device must come with a key, a note and two descriptors");
    }
    return new Held(words[1], words[2], descriptors.get(0), new SharedMemory(descriptors.get(1)));
  }

  void sendTo(PacketSocket socket) throws IOException {
    socket.send(String.join(" ", Protocol.HOLD, key, note), List.of(fuse, memory.descriptor()));
  }

  /** Closes this process's descriptors. With the last process's, the device fails all I/O. */
  public void close() {
    SystemCalls.close(fuse);
    SystemCalls.close(memory.descriptor());
  }
}
