package io.thermocline.engine.fuse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.management.ThreadMXBean;
import io.thermocline.engine.attach.Attachments;
import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.block.Shell;
import io.thermocline.engine.block.WatchedDevice;
import io.thermocline.engine.linux.SystemCalls;
import java.lang.foreign.MemorySegment;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FuseServerTest {
  @TempDir Path mount;
  private FuseServer server;
  private int descriptor;
  private Frames frames;

  private Path serve(BlockDevice device, int maxWorkers) throws Exception {
    return serve(device, maxWorkers, Duration.ofMillis(50));
  }

  private Path serve(BlockDevice device, int maxWorkers, Duration linger) throws Exception {
    assumeTrue(Attachments.whyUnavailable().isEmpty(), () -> Attachments.whyUnavailable().get());

    descriptor = FuseMount.mount(mount);
    frames = Frames.create(true);
    server = new FuseServer(descriptor, frames, "crew", "file", device, maxWorkers, linger).start();
    return mount.resolve("file");
  }

  @AfterEach
  void allWorkersEndWithTheMount() throws Exception {
    if (server != null) {
      FuseMount.unmount(mount);
      server.stop();
      assertThat(workers()).isZero();
      SystemCalls.close(descriptor);
      SystemCalls.close(frames.memory().descriptor());
    }
  }

  /** Each pins a frame of 260 KiB, and nothing else takes shared memory but one page. */
  private long workers() throws Exception {
    String blocks = "stat -L -c %b /proc/$1/fd/$2";
    String taken = Shell.run(blocks, ProcessHandle.current().pid(), frames.memory().descriptor());
    return Long.parseLong(taken) * 512 / (260 << 10);
  }

  @Test
  void workersGrowToTheLimitAndShrinkWhenIdle() throws Exception {
    WatchedDevice device = new WatchedDevice(1 << 20);
    Path file = serve(device, 12);
    CompletableFuture<Void> disk = new CompletableFuture<>();
    AtomicInteger reads = new AtomicInteger();
    device.before(
        _ -> {
          reads.incrementAndGet();
          disk.join();
        });
    Process readers =
        Shell.start(
            "exec 3<$1; for i in $(seq 20); do dd if=$1 of=/dev/null count=1 & done; wait", file);
    try {
      await().until(() -> workers() == 12 && reads.get() == 12);
    } finally {
      disk.complete(null);
    }
    assertThat(readers.waitFor()).isZero();
    assertThat(reads).hasValue(20);
    await().until(() -> workers() == 1);
  }

  @Test
  void aSuccessorThatWaitsInReadGetsADescriptorThatBlocks() throws Exception {
    serve(new Sink(), 4);
    assertThat(blocks()).isFalse();

    server.stop();
    assertThat(blocks()).isTrue();

    // By now the descriptor, or its number, is another's.
    SystemCalls.setBlocking(descriptor, false);
    server.stop();
    assertThat(blocks()).isFalse();
  }

  private boolean blocks() throws Exception {
    String flags = "sed -n 's/^flags:\\s*//p' /proc/$1/fdinfo/$2";
    String octal = Shell.run(flags, ProcessHandle.current().pid(), descriptor);
    int nonBlocking = 0x800;
    return (Integer.parseInt(octal, 8) & nonBlocking) == 0;
  }

  @Test
  void partsOfSectorsAreRefusedAndTheFileCannotGrow() throws Exception {
    WatchedDevice device = new WatchedDevice(1 << 20);
    Path file = serve(device, 4);

    String write = "dd if=/dev/zero of=$1 conv=notrunc count=1 ";
    assertThat(Shell.fail(write + "bs=100", file)).contains("Invalid argument");
    assertThat(Shell.fail(write + "bs=1M seek=1", file)).contains("Invalid argument");
    Shell.fail("truncate -s 0 $1", file);

    assertThat(device.changes()).isEmpty();
    assertThat(Shell.run("dd if=$1 bs=768k status=none | wc -c", file)).isEqualTo("1048576");
  }

  @Test
  void requestsAllocateNothing() throws Exception {
    Path file = serve(new Sink(), 4, Duration.ofMinutes(1));
    String load = "dd if=$1 of=$1 bs=512 count=20000 conv=notrunc";
    // The first rounds link and compile the code.
    await()
        .atMost(Duration.ofSeconds(60))
        .untilAsserted(
            () -> {
              long before = allocatedByReactors();
              Shell.run(load, file);
              assertThat(allocatedByReactors() - before).isBetween(0L, 20000L);
            });
  }

  private static long allocatedByReactors() {
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    List<Thread> drivers =
        Thread.getAllStackTraces().keySet().stream()
            .filter(thread -> thread.getName().matches("io-\\d+"))
            .toList();
    assertThat(drivers).isNotEmpty();
    return drivers.stream()
        .mapToLong(thread -> threads.getThreadAllocatedBytes(thread.threadId()))
        .sum();
  }

  private static final class Sink implements BlockDevice {
    @Override
    public long sizeBytes() {
      return 1L << 30;
    }

    @Override
    public void read(long offsetBytes, MemorySegment buffer, long at, int lengthBytes) {}

    @Override
    public void write(long offsetBytes, MemorySegment buffer, long at, int lengthBytes) {}

    @Override
    public void flush() {}

    @Override
    public void zero(long offsetBytes, long lengthBytes) {}

    @Override
    public Run runAt(long offsetBytes, long limitBytes) {
      return new Run(true, limitBytes);
    }
  }
}
