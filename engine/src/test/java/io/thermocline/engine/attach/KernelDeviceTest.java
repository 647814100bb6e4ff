package io.thermocline.engine.attach;

import static io.thermocline.engine.block.WatchedDevice.Kind.FLUSH;
import static io.thermocline.engine.block.WatchedDevice.Kind.WRITE;
import static io.thermocline.engine.block.WatchedDevice.Kind.ZERO;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.block.Shell;
import io.thermocline.engine.block.WatchedDevice.Call;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What requests on the loop device turn into. */
class KernelDeviceTest extends AttachedDevice {
  private static final String WRITE_4K = "dd if=/dev/zero of=$1 bs=4k count=1 oflag=direct";
  private static final String READ_4K = "dd if=$1 of=/dev/null bs=4k count=1 iflag=direct";

  @Test
  void hasDirectIoSmallSectorsAndNoPartitionScan() throws Exception {
    assertThat(sysfs(loop, "loop/dio")).isEqualTo("1");
    assertThat(sysfs(loop, "loop/partscan")).isEqualTo("0");
    assertThat(sysfs(loop, "queue/logical_block_size")).isEqualTo("512");
    assertThat(Shell.run("blockdev --getsize64 $1", loop)).isEqualTo("" + 32 * MIB);
  }

  @Test
  void bytesArriveAtAnySectorInPageAlignedBuffers() throws Exception {
    byte[] data = new byte[3 * MIB + 512];
    new Random(1).nextBytes(data);
    Path file = Files.write(folder.resolve("data"), data);

    Shell.run("dd if=$1 of=$2 bs=1M seek=1536 oflag=direct,seek_bytes", file, loop);

    assertThat(device.contents(1536, data.length)).isEqualTo(data);
    assertThat(device.changes()).allMatch(Call::pageAligned);
    Shell.run("cmp -i 0:1536 -n $3 $1 $2", file, loop, data.length);
  }

  @Test
  void aMebibyteIsOneRequest() throws Exception {
    // Straight to the file, since the block layer's own limits differ from kernel to kernel.
    Shell.run(
        "dd if=/dev/zero of=$1 bs=1M count=1 oflag=direct conv=notrunc",
        sysfs(loop, "loop/backing_file"));
    assertThat(device.changes()).containsExactly(new Call(WRITE, 0, MIB, true));
  }

  @Test
  void onlyFsyncAndFuaWritesFlush() throws Exception {
    Shell.run(WRITE_4K, loop);
    assertThat(device.changeKinds()).containsExactly(WRITE);

    device.forgetCalls();
    Shell.run(WRITE_4K + " conv=fsync", loop);
    assertThat(device.changeKinds()).containsExactly(WRITE, FLUSH);

    // The kernel sends a direct O_DSYNC write with the FUA flag.
    device.forgetCalls();
    Shell.run(WRITE_4K + ",dsync", loop);
    assertThat(device.changeKinds()).startsWith(WRITE, FLUSH);
  }

  @Test
  void aFailedFlushFailsFsyncAndFuaAndTheNextOneIsStillSent() throws Exception {
    device.before(
        call -> {
          if (call.kind() == FLUSH) {
            throw new IOException("the disk is gone");
          }
        });
    assertThat(Shell.fail(WRITE_4K + " conv=fsync", loop)).contains("Input/output error");
    assertThat(Shell.fail(WRITE_4K + ",dsync", loop)).contains("Input/output error");
  }

  @Test
  void discardAndWriteZeroesBecomeZero() throws Exception {
    Shell.run("blkdiscard -f -o 1M -l 2M $1; blkdiscard -f -z -o 512 -l 1024 $1", loop);
    assertThat(device.changes())
        .containsExactly(new Call(ZERO, MIB, 2 * MIB, true), new Call(ZERO, 512, 1024, true));
  }

  @Test
  void aFullPoolIsEnospcAndAnythingElseIsEio() throws Exception {
    device.before(
        call -> {
          if (call.kind() == WRITE) {
            throw new NoSpaceException("full");
          }
        });
    assertThat(Shell.fail(WRITE_4K, loop)).contains("No space left on device");
    Shell.run(READ_4K, loop);

    device.before(
        _ -> {
          throw new IOException("bad sector");
        });
    assertThat(Shell.fail(READ_4K, loop)).contains("Input/output error");
    assertThat(Shell.fail(WRITE_4K, loop)).contains("Input/output error");

    device.before(_ -> {});
    Shell.run(WRITE_4K, loop);
  }

  @ParameterizedTest
  @ValueSource(strings = {"randread", "randwrite"})
  void stuckRequestsDoNotHoldUpOthers(String pattern) throws Exception {
    Shell.assumeInstalled("fio");
    CompletableFuture<Void> slowPool = new CompletableFuture<>();
    AtomicInteger stuck = new AtomicInteger();
    device.before(
        call -> {
          if (call.offsetBytes() >= 8 * MIB && call.offsetBytes() < 24 * MIB) {
            stuck.incrementAndGet();
            slowPool.join();
          }
        });
    Process fio =
        Shell.start(
            "fio --name=slow --filename=$1 --direct=1 --ioengine=libaio --iodepth=64 --rw=$2"
                + " --bs=4k --offset=8M --size=16M --number_ios=64",
            loop,
            pattern);
    try {
      await().until(() -> stuck.get() >= 60);
      Shell.run(READ_4K + "; " + WRITE_4K, loop);
      assertThat(fio.isAlive()).isTrue();
    } finally {
      slowPool.complete(null);
    }
    assertThat(fio.waitFor()).isZero();
  }

  @Test
  void passesFiosVerifyWithMixedSizes() throws Exception {
    Shell.assumeInstalled("fio");
    Shell.run(
        "fio --name=verify --filename=$1 --direct=1 --ioengine=libaio --iodepth=32 --rw=randwrite"
            + " --bsrange=512-256k --verify=crc32c --verify_state_save=0 --randseed=1",
        loop);
    assertThat(device.changes()).hasSizeGreaterThan(100);
  }

  @Test
  void theReadOnlyDeviceShowsTheDataAndRefusesWrites() throws Exception {
    Shell.run("echo hello | dd of=$1 bs=512 conv=sync oflag=direct", loop);
    Path readOnly = attachments.readOnlyDevice("data");
    device.forgetCalls();

    assertThat(readOnly).isNotEqualTo(loop).isEqualTo(attachments.readOnlyDevice("data"));
    assertThat(Shell.run("head -c 5 $1", readOnly)).isEqualTo("hello");
    Shell.fail(WRITE_4K, readOnly);
    Shell.fail("blkdiscard -f $1", readOnly);
    assertThat(device.changes()).isEmpty();
  }
}
