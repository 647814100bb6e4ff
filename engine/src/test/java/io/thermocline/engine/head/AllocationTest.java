package io.thermocline.engine.head;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.thermocline.engine.Engine;
import io.thermocline.engine.copy.Copies;
import io.thermocline.engine.copy.CopyRecord;
import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.disk.Disk;
import io.thermocline.engine.disk.ForwardingDisk;
import io.thermocline.engine.disk.MemoryDrive;
import io.thermocline.engine.layout.Layout;
import io.thermocline.engine.layout.Range;
import io.thermocline.engine.layout.Replica;
import io.thermocline.engine.layout.Segment;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.volume.MoveBudget;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.management.ManagementFactory;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** From a head down to the disks. Every replica is in this process, so no network is counted. */
final class AllocationTest {
  private static final long SIZE_BYTES = 200L * Engine.EXTENT_BYTES;
  private static final long FAR_BYTES = SIZE_BYTES - 2L * Engine.EXTENT_BYTES;
  private static final int BLOCK_BYTES = 4096;
  private static final int ROUNDS = Engine.EXTENT_BYTES / Pool.CHUNK_BYTES - 1;

  private final ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private final MemorySegment buffer = Buffers.allocate(2 * BLOCK_BYTES);
  private final List<Engine> engines = new ArrayList<>();

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void readsWritesAndFlushesAllocateNothing(int replicas) throws IOException {
    try (Head head = open(replicas)) {
      // The first attempts link the code, and any may meet the JVM or a chore at work.
      long least = Long.MAX_VALUE;
      for (int attempt = 0; attempt < 20 && least > 0; attempt++) {
        head.zero(FAR_BYTES + Pool.CHUNK_BYTES, (long) ROUNDS * Pool.CHUNK_BYTES);
        head.write(FAR_BYTES, buffer, 0, BLOCK_BYTES);
        long before = threads.getCurrentThreadAllocatedBytes();
        for (int round = 1; round <= ROUNDS; round++) {
          // The first write to its chunk, and then one to a chunk that holds data.
          long offset = FAR_BYTES + (long) round * Pool.CHUNK_BYTES;
          head.write(offset, buffer, BLOCK_BYTES, BLOCK_BYTES);
          head.write(offset + BLOCK_BYTES, buffer, BLOCK_BYTES, BLOCK_BYTES);
          head.read(offset, buffer, BLOCK_BYTES, BLOCK_BYTES);
          head.read(0, buffer, BLOCK_BYTES, BLOCK_BYTES);
          head.read(offset + Pool.CHUNK_BYTES - BLOCK_BYTES, buffer, 0, 2 * BLOCK_BYTES);
        }
        long allocated = threads.getCurrentThreadAllocatedBytes() - before;
        head.flush();
        before = threads.getCurrentThreadAllocatedBytes();
        for (int round = 1; round <= ROUNDS; round++) {
          head.write(FAR_BYTES, buffer, 0, BLOCK_BYTES);
          head.flush();
        }
        least = Math.min(least, allocated + threads.getCurrentThreadAllocatedBytes() - before);
      }

      assertThat(least).isZero();
    }
  }

  private Head open(int replicas) throws IOException {
    UUID volumeId = UUID.randomUUID();
    Map<String, Copies> nodes = new HashMap<>();
    Map<String, UUID> ids = new HashMap<>();
    Map<String, Replica> inSync = new HashMap<>();
    for (String node : List.of("a", "b").subList(0, replicas)) {
      Engine engine = new Engine();
      engines.add(engine);
      engine.addPool("pool", new PlainMemory(new MemoryDrive(2).open()));
      ids.put(node, UUID.randomUUID());
      inSync.put(node, Replica.IN_SYNC);
      engine.createVolume("data", SIZE_BYTES, ids.get(node), CopyRecord.ofNewCopy(volumeId));
      nodes.put(
          node,
          new Copies(
              node, engine, MoveBudget.unlimited(), InstantSource.system(), Optional::empty));
    }
    return Head.open(
        new Tenure("a", "data", volumeId, SIZE_BYTES, 1),
        new Layout(0, List.of(new Segment(Range.ofBytes(0, SIZE_BYTES), inSync)), ids, Map.of()),
        layout -> layout.version() + 1,
        opening -> nodes.get(opening.node()).open(opening),
        Patience.DEFAULT,
        false);
  }

  @AfterEach
  void closeEngines() throws IOException {
    for (Engine engine : engines) {
      engine.close();
    }
  }

  /** A disk of the same shape that keeps no history, and so allocates nothing itself. */
  private static final class PlainMemory extends ForwardingDisk {
    private final MemorySegment memory;

    PlainMemory(Disk shape) {
      super(shape);
      memory = Buffers.allocate(shape.sizeBytes());
    }

    @Override
    public void read(long offsetBytes, MemorySegment buffer, long at, int lengthBytes) {
      MemorySegment.copy(memory, offsetBytes, buffer, at, lengthBytes);
    }

    @Override
    public void write(long offsetBytes, MemorySegment buffer, long at, int lengthBytes) {
      MemorySegment.copy(buffer, at, memory, offsetBytes, lengthBytes);
    }

    @Override
    public void sync() {}
  }
}
