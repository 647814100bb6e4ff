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
    assumeTrue(Attachments.whyUnavailable().isEmpty(), () -> Attachments.whyUnavailable().get());
    Crew crew = new Crew(maxWorkers, Duration.ofMillis(50));
    descriptor = FuseMount.mount(mount);
    frames = Frames.create(true);
    server = new FuseServer(descriptor, frames, "crew", "file", device, crew).start();
    return mount.resolve("file");
  }

  @AfterEach
  void allWorkersEndWithTheMount() throws Exception {
    if (server != null) {
      FuseMount.unmount(mount);
      server.stop();
      SystemCalls.close(descriptor);
      SystemCalls.close(frames.memory().descriptor());
      await().until(() -> workers().isEmpty());
    }
  }

  private static List<Thread> workers() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().equals("fuse-crew"))
        .toList();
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
      await().until(() -> workers().size() == 12 && reads.get() > 0);
    } finally {
      disk.complete(null);
    }
    assertThat(readers.waitFor()).isZero();
    assertThat(reads).hasValue(20);
    await().until(() -> workers().size() <= Crew.MAX_LISTENING);
    String blocks = "stat -L -c %b /proc/$1/fd/$2";
    String idle = Shell.run(blocks, ProcessHandle.current().pid(), frames.memory().descriptor());
    assertThat(Long.parseLong(idle) * 512)
        .as("bytes of shared memory: whole frames for the listeners, and no others")
        .isBetween(256L << 10, 2L << 20);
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
    Path file = serve(new Sink(), 1);
    String load = "dd if=$1 of=$1 bs=512 count=20000 conv=notrunc";
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    long worker = workers().getFirst().threadId();

    // The first rounds link and compile the code.
    await()
        .atMost(Duration.ofSeconds(60))
        .untilAsserted(
            () -> {
              long before = threads.getThreadAllocatedBytes(worker);
              Shell.run(load, file);
              assertThat(threads.getThreadAllocatedBytes(worker) - before).isLessThan(20000);
            });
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
