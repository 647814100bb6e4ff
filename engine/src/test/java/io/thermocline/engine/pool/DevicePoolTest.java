package io.thermocline.engine.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.thermocline.engine.Engine;
import io.thermocline.engine.Sectors;
import io.thermocline.engine.block.Shell;
import io.thermocline.engine.disk.Simulation;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Pools on real block devices: loop devices that each test makes for itself. */
class DevicePoolTest {
  @TempDir private Path folder;
  private Path device;

  @BeforeEach
  void needsLoopDevices() throws Exception {
    assumeTrue(Files.isWritable(Path.of("/dev/loop-control")), "loop devices need root");
    Shell.assumeInstalled("losetup");
  }

  @AfterEach
  void detach() throws Exception {
    if (device != null) {
      Shell.run("losetup -d $1", device);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {512, 4096})
  void singleSectorsWorkWhateverTheDevicesBlockSize(int blockBytes) throws Exception {
    attach(blockBytes);
    try (Engine engine = new Engine()) {
      engine.addPool(config(false, null));
      var volume = engine.createVolume("v", 1 << 20);
      Sectors.write(volume, 1, 20, 1);
      Sectors.write(volume, 3, 1, 2);
      volume.zero(Sectors.bytes(4), Sectors.bytes(1));
    }

    try (Engine engine = new Engine()) {
      engine.addPool(config(false, null));
      assertThat(Sectors.read(engine.volume("v").orElseThrow(), 0, 6))
          .containsExactly(0, 1, 1, 2, 0, 1);
    }
  }

  @Test
  void aMountedDeviceIsRefusedEvenWithWipeSet() throws Exception {
    Shell.assumeInstalled("mkfs.ext4");
    attach(512);
    Path mount = Files.createDirectory(folder.resolve("mount"));
    Shell.run("mkfs.ext4 -q $1; mount $1 $2", device, mount);
    try (Engine engine = new Engine()) {
      assertThatThrownBy(() -> engine.addPool(config(true, null))).hasMessageContaining("mounted");
    } finally {
      Shell.run("umount $1", mount);
    }
    Shell.run("e2fsck -fn $1", device);
  }

  @Test
  void aDeviceCannotBeGivenASimulatedLatency() throws Exception {
    attach(512);
    try (Engine engine = new Engine()) {
      assertThatThrownBy(() -> engine.addPool(config(false, new Simulation(Duration.ZERO, 1))))
          .hasMessageContaining("only a file pool");
    }
    assertThat(Pools.idOn(device)).isEmpty();
  }

  private void attach(int blockBytes) throws Exception {
    String script = "truncate -s 32M $1; losetup --find --show --sector-size $2 $1";
    device = Path.of(Shell.run(script, folder.resolve("disk.img"), blockBytes));
  }

  private PoolConfig config(boolean wipe, Simulation simulation) {
    return new PoolConfig("p", device, 0, wipe, null, simulation);
  }
}
