package io.thermocline.engine.volume;

import static io.thermocline.engine.Engine.EXTENT_BYTES;
import static io.thermocline.engine.Sectors.PER_EXTENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.thermocline.engine.Sectors;
import io.thermocline.engine.TwoPools;
import io.thermocline.engine.disk.MemoryDrive;
import io.thermocline.engine.pool.PoolRefusedException;
import java.io.IOException;
import java.util.Arrays;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Pools that come and go. Volume "both" starts with an extent on each. */
class MissingPoolTest {
  @AutoClose private final TwoPools node = new TwoPools(1, 3);

  MissingPoolTest() throws IOException {}

  @BeforeEach
  void spreadAVolume() throws IOException {
    Sectors.write(node.volume("both"), PER_EXTENT - 4, 8, 1);
  }

  @Test
  void aVolumeStaysClosedUntilItsLastPoolArrives() throws IOException {
    Sectors.write(node.volume("slow-only"), 0, 8, 2);
    node.restartWith("slow");

    assertThatThrownBy(() -> node.engine.volume("both"))
        .isInstanceOf(VolumeUnavailableException.class)
        .hasMessageContaining("needs pool fast");
    assertThatThrownBy(() -> node.volume("both")).isInstanceOf(VolumeUnavailableException.class);
    assertThat(node.engine.unavailableVolumes()).containsOnlyKeys("both");
    Volume other = node.volume("slow-only");
    Sectors.write(other, PER_EXTENT, 8, 3);
    assertThatThrownBy(() -> Sectors.write(other, 2 * PER_EXTENT, 8, 3))
        .as("the closed volume keeps its slot")
        .hasMessageContaining("no pool has room");

    node.add("fast");
    assertThat(Sectors.read(node.volume("both"), PER_EXTENT - 4, 8)).containsOnly(1);
  }

  @Test
  void poolsAreKnownByWhatIsOnThemAndNotByName() throws IOException {
    node.restartWith();
    node.engine.addPool("fast", node.slowDrive.open());
    node.engine.addPool("slow", node.fastDrive.open());

    assertThat(Sectors.read(node.volume("both"), PER_EXTENT - 4, 8)).containsOnly(1);
  }

  @Test
  void aVolumeDeletedWhileAPoolWasAwayDoesNotComeBackWithIt() throws IOException {
    node.restartWith("slow");
    node.engine.deleteVolume("both");
    assertThat(node.slow().usedBytes()).isZero();
    Sectors.write(node.volume("both"), 0, 8, 2);

    node.restartWith("fast", "slow");

    assertThat(Sectors.readAll(node.volume("both"))).containsOnly(0, 2);
    assertThat(node.fast().usedBytes()).isZero();
    node.restartWith("fast");
    assertThat(node.engine.unavailableVolumes()).isEmpty();
  }

  @Test
  void aPoolCanGoOnlyOnceItIsEmptyAndIsThenNotMissed() throws IOException {
    assertThatThrownBy(() -> node.engine.removePool("fast"))
        .isInstanceOf(InUseException.class)
        .hasMessageContaining("4 MiB");
    node.move(node.volume("both"), 0, node.slow());
    node.engine.removePool("fast");

    node.restartWith("slow");
    assertThat(Sectors.read(node.volume("both"), PER_EXTENT - 4, 8)).containsOnly(1);
    node.restartWith("fast");
    assertThat(node.engine.volume("both")).isEmpty();
  }

  @Test
  void anEmptyVolumeOutlivesThePoolThatRecordedIt() throws IOException {
    node.engine.deleteVolume("both");
    node.volume("empty").setProperty("filesystem", "xfs");

    node.engine.removePool("slow");
    assertThatThrownBy(() -> node.engine.removePool("fast")).hasMessageContaining("the last one");
    Sectors.write(node.volume("empty"), 0, 1, 1);

    node.restartWith("fast");
    assertThat(node.volume("empty").property("filesystem")).hasValue("xfs");
  }

  @Test
  void aLeasedVolumeIsNotDeleted() throws IOException {
    Volume volume = node.volume("both");
    try (Lease _ = volume.lease()) {
      assertThatThrownBy(() -> node.engine.deleteVolume("both")).isInstanceOf(InUseException.class);
      assertThat(Sectors.read(volume, PER_EXTENT, 4)).containsOnly(1);
    }
    node.engine.deleteVolume("both");
    node.engine.deleteVolume("both");

    assertThatThrownBy(() -> Sectors.write(volume, 0, 1, 2)).hasMessageContaining("deleted");
    assertThat(node.engine.pools()).allMatch(pool -> pool.usedBytes() == 0);
  }

  @Test
  void aCopyOfAnOpenPoolOrASecondPathToItIsRefusedUntouched() {
    MemoryDrive copy = new MemoryDrive(1);
    System.arraycopy(node.fastDrive.bytes(), 0, copy.bytes(), 0, copy.bytes().length);
    byte[] before = copy.bytes().clone();

    assertThatThrownBy(() -> node.engine.addPool("copy", copy.open()))
        .isInstanceOf(PoolRefusedException.class)
        .hasMessageContaining("the id of pool fast");
    assertThat(Arrays.mismatch(copy.bytes(), before)).isNegative();
  }

  @Test
  void aPoolThatBringsAnotherVolumeOfTheSameNameIsRefusedAndKeepsIt() throws IOException {
    try (TwoPools elsewhere = new TwoPools(1, 1)) {
      elsewhere.restartWith("slow");
      Sectors.write(elsewhere.volume("both"), 0, 8, 5);
      elsewhere.restartWith();

      assertThatThrownBy(() -> node.engine.addPool("guest", elsewhere.slowDrive.open()))
          .isInstanceOf(PoolRefusedException.class)
          .hasMessageContaining("named both");

      elsewhere.add("slow");
      assertThat(Sectors.read(elsewhere.volume("both"), 0, 8)).containsOnly(5);
    }
  }

  @Test
  void aFailedPoolThatWasRemovedBringsNoOldDataBack() throws IOException {
    try (TwoPools roomy = new TwoPools(2, 2)) {
      for (int rewrite = 0; rewrite < 3; rewrite++) {
        roomy.volume("v").zero(0, EXTENT_BYTES);
        Sectors.write(roomy.volume("v"), 0, 8, 1);
        roomy.volume("v").flush();
      }
      byte[] beforeTheMove = roomy.fastDrive.bytes().clone();
      roomy.move(roomy.volume("v"), 0, roomy.slow());
      roomy.engine.removePool("fast");
      // As if the pool had failed, and kept neither the cleared record nor the changed catalog.
      System.arraycopy(beforeTheMove, 0, roomy.fastDrive.bytes(), 0, beforeTheMove.length);
      roomy.volume("v").zero(0, EXTENT_BYTES);
      roomy.restartWith("slow");
      Sectors.write(roomy.volume("v"), 0, 8, 2);

      roomy.add("fast");
      Sectors.write(roomy.volume("v"), PER_EXTENT, 8, 3);
      roomy.restart();

      assertThat(Sectors.read(roomy.volume("v"), 0, 8)).containsOnly(2);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPoolWithAnOldEntryNeverGetsAheadOfTheVolumesOwn(boolean delete) throws IOException {
    try (TwoPools roomy = new TwoPools(2, 2)) {
      Sectors.write(roomy.volume("v"), 0, 8, 1);
      byte[] beforeTheMove = roomy.fastDrive.bytes().clone();
      roomy.move(roomy.volume("v"), 0, roomy.slow());
      roomy.engine.removePool("fast");
      // As if the pool had failed, and kept neither the cleared record nor the changed catalog.
      System.arraycopy(beforeTheMove, 0, roomy.fastDrive.bytes(), 0, beforeTheMove.length);
      roomy.restartWith("fast", "slow");
      roomy.slowDrive.hook((_, _, _) -> roomy.slowDrive.killOpener());

      assertThatThrownBy(
              () -> {
                if (delete) {
                  roomy.engine.deleteVolume("v");
                } else {
                  roomy.move(roomy.volume("v"), 0, roomy.fast());
                }
              })
          .hasMessageContaining("dead");

      roomy.restartAfterCrashWith("slow", "fast");
      assertThat(Sectors.read(roomy.volume("v"), 0, 8)).containsOnly(1);
    }
  }
}
