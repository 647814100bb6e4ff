package io.thermocline.engine.loop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.thermocline.engine.attach.Attachments;
import io.thermocline.engine.block.Shell;
import io.thermocline.engine.block.WatchedDevice;
import io.thermocline.engine.fuse.ClientThread;
import io.thermocline.engine.fuse.Frames;
import io.thermocline.engine.fuse.FuseMount;
import io.thermocline.engine.fuse.FuseServer;
import io.thermocline.engine.linux.SystemCalls;
import java.nio.file.Path;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LoopDeviceTest {
  @TempDir Path mount;
  @TempDir Path dev;
  private final String fileName = UUID.randomUUID().toString();
  private FuseServer server;
  private int descriptor;
  private Frames frames;
  private LoopDevice device;

  @BeforeEach
  void serveAFile() throws Exception {
    assumeTrue(Attachments.whyUnavailable().isEmpty(), () -> Attachments.whyUnavailable().get());
    descriptor = FuseMount.mount(mount);
    frames = Frames.create(false);
    server =
        new FuseServer(descriptor, frames, "test", fileName, new WatchedDevice(1 << 20)).start();
    device = new LoopDevice(LoopIoctls.freeNumber(), fileName);
  }

  @AfterEach
  void release() throws Exception {
    if (server != null) {
      await().until(() -> ClientThread.call(device::tryRelease));
      FuseMount.unmount(mount);
      server.stop();
      SystemCalls.close(descriptor);
      SystemCalls.close(frames.memory().descriptor());
    }
  }

  private void bind(LoopIoctls.Binding binding, boolean readOnly) throws Exception {
    ClientThread.call(
        () -> {
          device.bindWith(binding, mount.resolve(fileName), readOnly);
          return device;
        });
  }

  private String inSysfs(String script) throws Exception {
    return Shell.run("cd /sys/block/loop$1; " + script, device.number());
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theStepsForOldKernelsGiveTheSameDevice(boolean readOnly) throws Exception {
    bind((loop, file, name, _) -> LoopIoctls.configureInSteps(loop, file, name), readOnly);

    assertThat(LoopDevice.bound()).contains(device);
    assertThat(inSysfs("cat loop/dio loop/partscan queue/logical_block_size size ro").lines())
        .containsExactly("1", "0", "512", "2048", readOnly ? "1" : "0");
  }

  @Test
  void anEarlierUsersSettingsDoNotDropFlushesOrWrites() throws Exception {
    bind(LoopIoctls::configure, false);
    inSysfs("echo write through > queue/write_cache; blockdev --setro /dev/loop$1");
    await().until(() -> ClientThread.call(device::tryRelease));

    bind(LoopIoctls::configure, false);

    assertThat(inSysfs("cat queue/write_cache ro").lines()).containsExactly("write back", "0");
  }

  @Test
  void aMissingNodeIsMadeAndAWrongOneIsRefused() throws Exception {
    Path node = dev.resolve("loop300");
    DeviceNode.ensure(node, "7:300");
    assertThat(Shell.run("stat -c '%F %t:%T %a' $1", node))
        .isEqualTo("block special file 7:12c 600");
    assertThatThrownBy(() -> DeviceNode.ensure(node, "7:301")).hasMessageContaining("is not");
  }
}
