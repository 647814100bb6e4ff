package io.thermocline.engine.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.thermocline.engine.Engine;
import io.thermocline.engine.Sectors;
import io.thermocline.engine.block.Shell;
import io.thermocline.engine.disk.Simulation;
import io.thermocline.engine.pool.PoolRefusedException.Reason;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.UUID;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FilePoolTest {
  private static final int SIZE = 16 << 20;

  @AutoClose private Engine engine = new Engine();
  @TempDir private Path folder;
  private Path file;

  @BeforeEach
  void nameTheFile() {
    file = folder.resolve("pool.img");
  }

  @Test
  void aNewFileIsPrivateAndKeepsItsIdAndItsDataEvenWithWipeSet() throws IOException {
    UUID id = makePoolWithData();

    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
        .isEqualTo("rw-------");
    assertThat(Pools.idOn(file)).hasValue(id);
    Pool again = engine.addPool(new PoolConfig("renamed", file, 2L * SIZE, true, null, null));
    assertThat(again.id()).isEqualTo(id);
    assertThat(again.capacityBytes()).isEqualTo(12 << 20);
    assertThat(Sectors.read(engine.volume("v").orElseThrow(), 0, 8)).containsOnly(1);
  }

  @ParameterizedTest
  @CsvSource({
    "mkfs.ext4, 16M, -q, ext4",
    "mkfs.xfs, 300M, -q, XFS",
    "mkswap, 16M, '', swap",
  })
  void aFileSystemIsNamedAndLeftAloneUnlessWipeIsSet(
      String program, String size, String option, String name) throws Exception {
    Shell.assumeInstalled(program, "blkid");
    Shell.run("truncate -s $2 $1; $3 $4 $1", file, size, program, option);
    String before = Shell.run("cksum $1", file);

    refused(config(false, null), Reason.FOREIGN_DATA, name, "wipe");
    assertThat(Shell.run("cksum $1", file)).isEqualTo(before);

    engine.addPool(config(true, null));
    assertThat(Shell.fail("blkid -p $1", file)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 70_000, (4 << 20) - 1, SIZE - 1})
  void anyByteAtEitherEndIsSomeonesData(int offset) throws IOException {
    try (RandomAccessFile disk = new RandomAccessFile(file.toFile(), "rw")) {
      disk.setLength(SIZE);
      disk.seek(offset);
      disk.write(1);
    }

    refused(config(false, null), Reason.FOREIGN_DATA, "unknown kind");
  }

  @Test
  void aSmallFileOfSomeonesIsNeitherGrownNorWiped() throws IOException {
    Files.writeString(file, "my notes");

    assertThatExceptionOfType(PoolRefusedException.class)
        .isThrownBy(() -> engine.addPool(config(true, null)));
    assertThat(file).hasContent("my notes");
  }

  @Test
  void aFileSystemMadeOverAPoolIsNotTakenForThePool() throws Exception {
    Shell.assumeInstalled("mkswap");
    UUID id = makePoolWithData();
    Shell.run("mkswap $1", file);

    assertThat(Pools.idOn(file)).isEmpty();
    refused(config(false, null), Reason.FOREIGN_DATA, "swap");
    refused(config(true, id), Reason.OTHER_POOL, "swap");
  }

  @Test
  void aPoolThatIsExpectedIsNeverMadeAnew() throws IOException {
    UUID lost = UUID.randomUUID();
    refused(config(true, lost), Reason.MISSING, "does not exist");
    assertThat(file).doesNotExist();

    Files.write(file, new byte[SIZE]);
    refused(config(true, lost), Reason.OTHER_POOL, "holds nothing");
    assertThat(Pools.idOn(file)).isEmpty();

    UUID other = makePoolWithData();
    refused(config(true, lost), Reason.OTHER_POOL, other.toString(), lost.toString());
  }

  @Test
  void aPoolHasOneEngineAtATime() throws IOException {
    try (Engine first = new Engine()) {
      first.addPool(config(false, null));
      refused(config(true, null), Reason.IN_USE, "in use");
    }
    assertThat(engine.addPool(config(false, null)).usedBytes()).isZero();
  }

  @Test
  void aTruncatedPoolIsRefused() throws IOException {
    makePoolWithData();
    try (RandomAccessFile disk = new RandomAccessFile(file.toFile(), "rw")) {
      disk.setLength(SIZE - 4096);
    }

    refused(config(true, null), Reason.DAMAGED, "restore the disk's size");
  }

  @Test
  void pathsThatCannotBePoolsAreRefusedAndNothingIsMade() {
    refused(new PoolConfig("p", file, 0, false, null, null), Reason.MISSING, "does not exist");
    refused(new PoolConfig("p", file, 1 << 20, false, null, null), Reason.TOO_SMALL, "8 MiB");
    refused(new PoolConfig("p", folder, SIZE, false, null, null), Reason.INVALID, "neither");

    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aSimulatedPoolSaysSoAndIsAtLeastAsSlowAsAsked() throws IOException {
    Simulation slow = new Simulation(Duration.ofMillis(3), 1);
    Pool pool = engine.addPool(new PoolConfig("slow", file, SIZE, false, null, slow));
    Sectors.write(engine.createVolume("v", SIZE), 0, 8, 1);

    assertThat(pool.simulated()).isTrue();
    assertThat(pool.stats().serviceSeconds()).isGreaterThanOrEqualTo(0.003);
    assertThat(pool.stats().writes().sumSeconds()).isGreaterThanOrEqualTo(0.003);
    assertThatThrownBy(() -> new Simulation(Duration.ZERO, 0)).hasMessageContaining("at least 1");
  }

  private UUID makePoolWithData() throws IOException {
    UUID id = engine.addPool(config(false, null)).id();
    Sectors.write(engine.createVolume("v", SIZE), 0, 8, 1);
    engine.close();
    engine = new Engine();
    return id;
  }

  private PoolConfig config(boolean wipe, UUID expectedId) {
    return new PoolConfig("p", file, SIZE, wipe, expectedId, null);
  }

  private void refused(PoolConfig config, Reason reason, String... words) {
    assertThatExceptionOfType(PoolRefusedException.class)
        .isThrownBy(() -> engine.addPool(config))
        .withMessageContainingAll(words)
        .extracting(PoolRefusedException::reason)
        .isEqualTo(reason);
  }
}
