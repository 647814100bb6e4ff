package io.thermocline.engine.volume;

import static io.thermocline.engine.Engine.EXTENT_BYTES;
import static io.thermocline.engine.Sectors.PER_EXTENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.catchIOException;

import io.thermocline.engine.Sectors;
import io.thermocline.engine.TwoPools;
import io.thermocline.engine.disk.MemoryDrive;
import io.thermocline.engine.disk.MemoryDrive.Request;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** A volume's entry cannot be changed, because the slow pool, which records it, fails. */
class FailedPoolTest {
  @AutoClose private final TwoPools node = new TwoPools(2, 2);
  private final MemoryDrive thirdDrive = new MemoryDrive(2);
  private final Volume volume = node.volume("v");

  FailedPoolTest() throws IOException {}

  @Test
  void aRemovalThatFailsHalfWayLosesNoLaterWrite() throws IOException {
    joinAndLeaveEmpty("fast");
    failSlowSyncs();
    assertThatIOException().isThrownBy(() -> node.engine.removePool("fast"));

    IOException refusal =
        catchIOException(
            () -> {
              Sectors.write(volume, 0, 8, 2);
              volume.flush();
            });

    node.restartAfterCrash();
    assertThat(Sectors.read(node.volume("v"), 0, 8)).containsOnly(refusal == null ? 2 : 0);
  }

  @Test
  void aPoolThatCannotGoWhileAnotherHasFailedGoesOnKeepingWrites() throws IOException {
    // In this order, a changed entry reaches the third pool before the failed one.
    node.restartWith("fast");
    node.engine.addPool("third", thirdDrive.open());
    node.add("slow");
    joinAndLeaveEmpty("third");
    joinAndLeaveEmpty("fast");
    stopSlowPool();
    assertThatIOException().isThrownBy(() -> node.engine.removePool("fast"));

    Sectors.write(node.volume("v"), 0, 8, 2);
    node.volume("v").flush();

    node.restartAfterCrash();
    node.engine.addPool("third", thirdDrive.open());
    assertThat(Sectors.read(node.volume("v"), 0, 8)).containsOnly(2);
  }

  @Test
  void aNewExtentGoesToAPoolThatTheVolumeHasIfItCannotJoinAFasterOne() throws IOException {
    joinAndLeaveEmpty("fast");
    stopSlowPool();
    node.engine.addPool("third", thirdDrive.open());
    node.engine.orderPools(List.of("third", "fast"));

    Sectors.write(volume, PER_EXTENT, 8, 2);
    volume.flush();

    node.restartAfterCrash();
    assertThat(Sectors.read(node.volume("v"), PER_EXTENT, 8)).containsOnly(2);
  }

  private void joinAndLeaveEmpty(String pool) throws IOException {
    node.engine.orderPools(List.of(pool));
    Sectors.write(node.volume("v"), 0, 8, 1);
    node.volume("v").zero(0, EXTENT_BYTES);
    node.volume("v").flush();
  }

  private void stopSlowPool() {
    failSlowSyncs();
    assertThatIOException().isThrownBy(node.slow().slots()::flush);
  }

  private void failSlowSyncs() {
    node.slowDrive.hook(
        (request, _, _) -> {
          if (request == Request.SYNC) {
            throw new IOException("cache lost");
          }
        });
  }
}
