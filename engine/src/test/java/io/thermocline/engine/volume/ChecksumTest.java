package io.thermocline.engine.volume;

import static io.thermocline.engine.Sectors.PER_CHUNK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.thermocline.engine.Rot;
import io.thermocline.engine.Sectors;
import io.thermocline.engine.TwoPools;
import io.thermocline.engine.block.DamagedException;
import io.thermocline.engine.disk.MemoryDrive;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.tiering.NodeTiering;
import io.thermocline.placement.tiering.Pick;
import java.io.IOException;
import java.time.InstantSource;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** One node, whose volume has four sealed chunks on the fast pool. */
class ChecksumTest {
  private static final int SECTORS = 4 * PER_CHUNK;
  private static final int ROTTEN = PER_CHUNK + 5;
  private static final Damage SECOND_CHUNK = new Damage(0, 2, 0);

  @AutoClose private final TwoPools node = new TwoPools(2, 2, 4096);

  ChecksumTest() throws IOException {}

  @BeforeEach
  void writeAndSeal() throws IOException {
    Sectors.write(volume(), 0, SECTORS, 1);
    Rot.seal(node.engine);
  }

  private Volume volume() throws IOException {
    return node.volume("v");
  }

  private List<Damage> scrubbed() throws IOException {
    Rot.scrub(node.engine);
    return volume().soundness().damage();
  }

  private void rot() throws IOException {
    Rot.flip(node.fastDrive, ROTTEN, 1);
    assertThat(scrubbed()).containsExactly(SECOND_CHUNK);
  }

  private void assertOnlyThatChunkFails() throws IOException {
    assertThatExceptionOfType(DamagedException.class)
        .isThrownBy(() -> Sectors.read(volume(), PER_CHUNK, 1))
        .withMessageContaining("byte 65536");
    assertThat(Sectors.read(volume(), 0, PER_CHUNK)).containsOnly(1);
    assertThat(Sectors.read(volume(), 2 * PER_CHUNK, PER_CHUNK)).containsOnly(1);
  }

  @Test
  void withMoreToSealThanALookTakesEachExtentGetsItsTurn() throws IOException {
    Extent first = volume().extents().getFirst();
    Sectors.write(volume(), 0, 1, 2);
    Sectors.write(volume(), Long.SIZE * PER_CHUNK, 1, 2);
    Extent second = volume().extents().getLast();
    Scrub scrub = new Scrub(node.fast(), node.engine::volumes);
    scrub.look(1);

    assertThat(scrub.look(1)).as("a seal, which is not run, and a flush").hasSize(2);
    scrub.look(1).forEach(Scrub.Step::run);
    assertThat(List.of(first.sealed(), second.sealed())).containsExactly(false, true);

    scrub.look(1);
    scrub.look(1).forEach(Scrub.Step::run);
    assertThat(first.sealed()).isTrue();
    assertThat(volume().extents()).allMatch(extent -> extent.unrestIfAny() == null);
  }

  @Test
  void aFlippedBitFailsItsChunkAloneAndMarksThePool() throws IOException {
    assertThat(scrubbed()).isEmpty();
    assertThat(node.fast().faults()).isZero();
    node.restart();

    rot();

    assertOnlyThatChunkFails();
    assertThat(node.fast().faults()).isOne();
  }

  @Test
  void theMarkOutlivesOtherWritesRestartsAndNewSeals() throws IOException {
    rot();
    Sectors.write(volume(), 3 * PER_CHUNK, 8, 2);
    Sectors.write(volume(), 9 * PER_CHUNK, 8, 3);
    node.restartAfterCrash();
    volume();
    Rot.seal(node.engine);

    assertThat(scrubbed()).containsExactly(SECOND_CHUNK);
    assertOnlyThatChunkFails();
  }

  @Test
  void aWriteBesideUndiscoveredDamageDoesNotSealItIn() throws IOException {
    Rot.flip(node.fastDrive, ROTTEN, 1);
    Sectors.write(volume(), 3 * PER_CHUNK, 8, 2);
    Rot.seal(node.engine);
    node.restart();

    assertThat(scrubbed()).containsExactly(SECOND_CHUNK);
  }

  @Test
  void aChunkThatWasOnlyReadWronglyComesBack() throws IOException {
    rot();
    Rot.flip(node.fastDrive, ROTTEN, 1);

    assertThat(scrubbed()).isEmpty();
    assertThat(Sectors.read(volume(), 0, SECTORS)).containsOnly(1);
  }

  @Test
  void onlyAWriteOrATrimOfAllOfItCuresAChunk() throws IOException {
    rot();
    Rot.flip(node.fastDrive, 3 * PER_CHUNK, 1);
    Rot.scrub(node.engine);

    assertThatExceptionOfType(DamagedException.class)
        .isThrownBy(() -> Sectors.write(volume(), PER_CHUNK, 8, 2));
    volume().zero(Sectors.bytes(PER_CHUNK), 4096);
    assertOnlyThatChunkFails();
    Sectors.write(volume(), PER_CHUNK, PER_CHUNK, 3);
    volume().zero(Sectors.bytes(3 * PER_CHUNK), Pool.CHUNK_BYTES);
    assertThat(volume().soundness().anyDamage()).isFalse();
    node.restartAfterCrash();

    assertThat(Sectors.read(volume(), PER_CHUNK, PER_CHUNK)).containsOnly(3);
    assertThat(Sectors.read(volume(), 3 * PER_CHUNK, PER_CHUNK)).containsOnly(0);
  }

  @Test
  void aVolumesShortLastChunkCanBeCured() throws IOException {
    Volume odd = node.engine.createVolume("odd", 4096);
    Sectors.write(odd, 0, 8, 7);
    Rot.seal(node.engine);
    Rot.flip(node.fastDrive, 3, 7);
    Rot.scrub(node.engine);
    assertThat(odd.soundness().anyDamage()).isTrue();

    Sectors.write(odd, 0, 8, 8);

    assertThat(Sectors.read(odd, 0, 8)).containsOnly(8);
  }

  @Test
  void aRescueReadsDamageAndLeavesItsMark() throws IOException {
    rot();

    volume().soundness().tolerate();

    assertThat(Sectors.read(volume(), ROTTEN - 1, 3)).containsExactly(1, Sectors.GARBAGE, 1);
    node.restart();
    assertOnlyThatChunkFails();
  }

  @Test
  void acceptedDamageIsReadAsItIs() throws IOException {
    rot();

    volume().soundness().accept(0, -1L, 0);
    node.restart();

    assertThat(scrubbed()).isEmpty();
    assertThat(Sectors.read(volume(), ROTTEN - 1, 3)).containsExactly(1, Sectors.GARBAGE, 1);
  }

  @Test
  void aMoveFindsDamageAndTakesItsMarkAlong() throws IOException {
    Rot.flip(node.fastDrive, ROTTEN, 1);

    assertThat(node.move(volume(), 0, node.slow())).isTrue();
    assertThat(node.slow().faults()).isZero();
    node.restartAfterCrash();

    assertOnlyThatChunkFails();
  }

  @Test
  void aMoveTakesTheChecksumsAlong() throws IOException {
    node.move(volume(), 0, node.slow());
    node.restart();
    Rot.flip(node.slowDrive, ROTTEN, 1);

    assertThat(scrubbed()).containsExactly(SECOND_CHUNK);
  }

  @Test
  void aReadErrorIsNotedAndForgottenOnceItHasPassed() throws IOException {
    Rot.makeUnreadable(node.fastDrive, ROTTEN, 1);
    assertThat(scrubbed()).containsExactly(new Damage(0, 0, 2));
    assertThat(node.fast().faults()).isOne();

    node.fastDrive.hook((_, _, _) -> {});
    assertThat(Sectors.read(volume(), 0, SECTORS)).containsOnly(1);
    Rot.seal(node.engine);

    assertThat(volume().soundness().damage()).isEmpty();
  }

  @Test
  void aBadSectorKeepsNoOtherExtentOnItsPool() throws IOException {
    Sectors.write(volume(), Sectors.PER_EXTENT, 8, 2);
    Rot.makeUnreadable(node.fastDrive, ROTTEN, 1);
    NodeTiering tiering = new NodeTiering(node.engine, InstantSource.system());

    for (Pick pick : Pick.values()) {
      node.move(volume(), 1, node.fast());
      assertThatIOException()
          .isThrownBy(
              () ->
                  tiering.run(
                      volume(),
                      node.fast(),
                      node.slow(),
                      Long.MAX_VALUE,
                      pick,
                      MoveBudget.unlimited(),
                      _ -> {}))
          .withMessageContaining("bad sector");

      assertThat(volume().extents())
          .extracting(Extent::pool)
          .containsExactly(node.fast(), node.slow());
    }
  }

  @Test
  void onlyTheFirstWriteToASealedExtentWaitsForASync() throws IOException {
    AtomicInteger syncs = new AtomicInteger();
    node.fastDrive.hook(
        (request, _, _) -> syncs.addAndGet(request == MemoryDrive.Request.SYNC ? 1 : 0));

    Sectors.write(volume(), 0, 8, 2);
    Sectors.write(volume(), 2 * PER_CHUNK, 8, 3);

    assertThat(syncs).hasValue(1);
  }

  @Test
  void noPowerLossMakesSoundDataPassForDamaged() throws IOException {
    Random random = new Random(1);
    for (int stamp = 2; stamp < 150; stamp++) {
      for (int steps = 1 + random.nextInt(4); steps > 0; steps--) {
        int first = random.nextInt(SECTORS / 8) * 8;
        switch (random.nextInt(6)) {
          case 0 -> volume().zero(Sectors.bytes(first / PER_CHUNK * PER_CHUNK), Pool.CHUNK_BYTES);
          case 1 -> volume().zero(Sectors.bytes(first), 4096);
          case 2 -> node.move(volume(), 0, random.nextBoolean() ? node.fast() : node.slow());
          case 3 -> Rot.seal(node.engine);
          default -> Sectors.write(volume(), first, 8, stamp);
        }
      }
      node.fastDrive.losePower(random);
      node.slowDrive.losePower(random);
      node.restartAfterCrash();
      assertThat(scrubbed()).as("round %d", stamp).isEmpty();
      Rot.seal(node.engine);
    }
  }

  @Test
  void checksAndSealsBesideWritesAndMovesFindNothing() throws Exception {
    Volume volume = volume();
    try (ExecutorService others = Executors.newSingleThreadExecutor()) {
      Future<?> writer =
          others.submit(
              () -> {
                for (int stamp = 2; stamp < 400; stamp++) {
                  Sectors.write(volume, stamp * 40 % SECTORS, 8, stamp);
                  if (stamp % 10 == 0) {
                    node.move(volume, 0, stamp % 20 == 0 ? node.fast() : node.slow());
                  }
                }
                return null;
              });
      while (!writer.isDone()) {
        Rot.seal(node.engine);
        assertThat(scrubbed()).isEmpty();
      }
      writer.get();
    }
    assertThat(node.fast().faults() + node.slow().faults()).isZero();
  }
}
