package io.thermocline.agent;

import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.crds.StoragePool;
import io.thermocline.engine.pool.Pools;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;

/** Each way in which {@code wipe} could come to meet a disk that it was not meant for. */
class WipeTest extends AgentFixture {
  @Test
  void wipesTheDiskThatIsThereWhenAsked() throws IOException {
    foreignDisk("sda");
    StoragePool pool = applyDevice("p", folder.resolve("sda"), true);
    start();

    awaitReady(pool);
    assertThat(Pools.idOn(folder.resolve("sda"))).isPresent();
  }

  @Test
  void wipeCanBeSetAfterARefusalEvenIfThePoolIsOlderThanTheBoot() throws IOException {
    foreignDisk("sda");
    StoragePool pool = applyDevice("p", folder.resolve("sda"), false);
    reboot();
    awaitRefusal(pool, "ForeignData");

    merge(pool, "{\"spec\":{\"wipe\":true}}");

    assertThat(awaitReady(pool).getStatus().observedGeneration).isEqualTo(2);
  }

  @Test
  void sparesADiskThatTurnsUpUnderTheNameLater() throws IOException {
    start();
    StoragePool pool = applyDevice("p", folder.resolve("sda"), true);
    awaitRefusal(pool, "Missing");

    Path foreign = foreignDisk("sda");

    assertThat(awaitRefusal(pool, "WipeWithheld")).contains("one attempt", "apply it again");
    assertUntouched("sda", foreign);

    delete(pool);
    awaitGone(pool);
    awaitReady(applyDevice("p", folder.resolve("sda"), true));
  }

  @Test
  void waitsForADiskThatIsNamedByItsOwnIdentity() throws IOException {
    StoragePool pool = applyDevice("p", folder.resolve("disk/by-id/ata-1"), true);
    reboot();
    awaitRefusal(pool, "Missing");

    foreignDisk("disk/by-id/ata-1");

    awaitReady(pool);
  }

  @Test
  void sparesADiskIfTheNodeRestartedSinceTheRequest() throws IOException {
    Path foreign = foreignDisk("sda");
    StoragePool pool = applyDevice("p", folder.resolve("sda"), true);

    reboot();

    assertThat(awaitRefusal(pool, "WipeWithheld")).contains("restarted");
    assertUntouched("sda", foreign);
  }

  @Test
  void touchesNothingUntilTheAttemptIsRecorded() throws IOException {
    start();
    Path foreign = foreignDisk("sda");
    refused = request -> request.getPath().endsWith("storagepools/p/status");
    applyDevice("p", folder.resolve("sda"), true);

    await().until(() -> refusals.get() >= 3);
    assertUntouched("sda", foreign);
  }

  @Test
  void sparesAnotherDiskIfTheAgentDiedBetweenWipingAndRecordingTheId() throws IOException {
    start();
    foreignDisk("sda");
    refused = request -> request.getPath().endsWith("storagepools/p/status") && isPool("sda");
    StoragePool pool = applyDevice("p", folder.resolve("sda"), true);
    await().until(() -> refusals.get() > 0);
    assertThat(agent.engine().pools())
        .as("no data may land on a pool that is not recorded")
        .isEmpty();
    stop();

    refused = _ -> false;
    rename("sda", "out-of-sight");
    Path foreign = foreignDisk("sda");
    start();

    awaitRefusal(pool, "WipeWithheld");
    assertUntouched("sda", foreign);
  }

  @Test
  void aPoolRestoredWithoutItsStatusIsStillKnownByItsId() throws IOException {
    StoragePool backup = formatThenLoseTheResourceAndSwapNames();
    Path foreign = folder.resolve("sdb.copy");
    StoragePool restored = new StoragePool();
    restored.getMetadata().setName("p");
    restored.getMetadata().setAnnotations(backup.getMetadata().getAnnotations());
    restored.setSpec(backup.getSpec());
    client.resource(restored).create();
    start();

    assertThat(awaitReady(restored).getStatus().poolId).isEqualTo(backup.getStatus().poolId);
    assertUntouched("sda", foreign);
  }

  @Test
  void sparesAnotherDiskWhenTheClusterIsRebuiltFromItsManifests() throws IOException {
    formatThenLoseTheResourceAndSwapNames();
    StoragePool applied = applyDevice("p", folder.resolve("sda"), true);
    start();

    assertThat(awaitRefusal(applied, "WipeWithheld")).contains("sdb holds a pool");
    assertUntouched("sda", folder.resolve("sdb.copy"));
  }

  private StoragePool formatThenLoseTheResourceAndSwapNames() throws IOException {
    start();
    StoragePool pool = awaitReady(applyDevice("p", blankDisk("sda"), true));
    stop();
    deleteByForce(pool);
    foreignDisk("sdb");
    disks.attached.add(folder.resolve("sdb"));
    swap("sda", "sdb");
    return pool;
  }

  private boolean isPool(String name) {
    return PoolSearch.idOn(folder.resolve(name)).isPresent();
  }

  private void reboot() throws IOException {
    disks.bootTime = Instant.now().plus(Duration.ofMinutes(1));
    start();
  }
}
