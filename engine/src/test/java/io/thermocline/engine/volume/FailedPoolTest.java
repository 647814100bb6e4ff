package io.thermocline.engine.volume;

import static io.thermocline.engine.Engine.EXTENT_BYTES;
import static io.thermocline.engine.Sectors.PER_CHUNK;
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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A pool fails half-way through a change. The volume starts out recorded on the slow one. */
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

  @Test
  void aCreationThatFailedAndIsTriedAgainMakesNoSecondVolumeOfThatName() throws IOException {
    failSlowSyncs();
    assertThatIOException().isThrownBy(() -> node.volume("new"));

    IOException refusal = catchIOException(() -> node.volume("new"));
    Sectors.write(node.volume("other"), 0, 8, 1);

    node.restartAfterCrash();
    assertThat(refusal).hasMessageContaining("restart the engine");
    assertThat(Sectors.read(node.volume("new"), 0, 8)).containsOnly(0);
    assertThat(Sectors.read(node.volume("other"), 0, 8)).containsOnly(1);
  }

  @Test
  void aDeletionAfterARemovalThatFailedHalfWayShutsNoPoolOut() throws IOException {
    joinAndLeaveEmpty("fast");
    failSlowSyncs();
    assertThatIOException().isThrownBy(() -> node.engine.removePool("fast"));

    IOException refusal = catchIOException(() -> node.engine.deleteVolume("v"));

    node.restartAfterCrashWith("slow", "fast");
    assertThat(refusal).hasMessageContaining("restart the engine");
    node.engine.deleteVolume("v");
    assertThat(node.engine.volume("v")).isEmpty();
  }

  @Test
  void aRemovalAfterAJoinThatFailedLeavesNoTwoEntriesThatEachOpenAlone() throws IOException {
    node.slowDrive.hook(
        (_, _, _) -> {
          throw new IOException("a loose cable");
        });
    assertThatIOException().isThrownBy(() -> Sectors.write(volume, 0, 8, 1));

    IOException refusal = catchIOException(() -> node.engine.removePool("slow"));

    node.restartAfterCrashWith("slow", "fast");
    assertThat(refusal).hasMessageContaining("restart the engine");
  }

  @ParameterizedTest
  @CsvSource({"fast, slow", "slow, fast"})
  void aPoolThatFailedAsTheVolumeLeftItDoesNotUndoADeletion(String first, String second)
      throws IOException {
    joinAndLeaveEmpty("fast");
    node.fastDrive.hook(
        (request, _, _) -> {
          if (request == Request.WRITE) {
            throw new IOException("a loose cable");
          }
        });
    assertThatIOException().isThrownBy(() -> node.engine.removePool("fast"));

    node.engine.deleteVolume("v");
    Sectors.write(node.volume("v"), 0, 8, 2);

    node.restartAfterCrashWith(first, second);
    assertThat(Sectors.read(node.volume("v"), 0, 8)).containsOnly(2);
  }

  @Test
  void aZeroingIsNotUndoneByAnEarlierWriteThatFailedButArrived() throws IOException {
    Sectors.write(volume, 0, 8, 1);
    volume.flush();
    node.fastDrive.failAfterWriting(offset -> offset < EXTENT_BYTES);
    assertThatIOException().isThrownBy(() -> Sectors.write(volume, PER_CHUNK, 8, 2));

    IOException refusal =
        catchIOException(
            () -> {
              volume.zero(Sectors.bytes(PER_CHUNK), Sectors.bytes(8));
              volume.flush();
            });

    node.fastDrive.failAfterWriting(_ -> false);
    node.restartAfterCrash();
    assertThat(Sectors.read(node.volume("v"), PER_CHUNK, 8)).containsOnly(refusal == null ? 0 : 2);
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
