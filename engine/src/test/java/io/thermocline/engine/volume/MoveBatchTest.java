package io.thermocline.engine.volume;

import static io.thermocline.engine.Engine.EXTENT_BYTES;
import static io.thermocline.engine.Sectors.PER_EXTENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.thermocline.engine.Sectors;
import io.thermocline.engine.TwoPools;
import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.disk.MemoryDrive;
import io.thermocline.engine.disk.MemoryDrive.Request;
import io.thermocline.engine.pool.Pool;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The volume starts with the first sectors of three extents written and flushed, on "fast". */
@Timeout(60)
class MoveBatchTest {
  private static final int EXTENTS = 3;

  @AutoClose private final TwoPools node = new TwoPools(EXTENTS, EXTENTS);
  private Volume volume = node.volume("v");

  MoveBatchTest() throws IOException {
    for (int extent = 0; extent < EXTENTS; extent++) {
      Sectors.write(volume, extent * PER_EXTENT, 8, extent + 1);
    }
    volume.flush();
  }

  @Test
  void extentsThatNobodyChangesShareThreeSyncs() throws IOException {
    moveAll(node.slow());
    AtomicInteger syncs = new AtomicInteger();
    hookBoth((request, _, _) -> syncs.addAndGet(request == Request.SYNC ? 1 : 0));

    assertThat(moveAll(node.fast())).isEqualTo(EXTENTS);

    assertThat(syncs).hasValue(3);
    assertThat(node.slow().usedBytes()).isZero();
    assertIntact();
  }

  @Test
  void anExtentThatIsCopiedDoesNotWaitForTheBudgetOfTheNext() {
    MoveBudget stalled = new MoveBudget(1);
    Mover mover = node.engine.mover();
    var all = IntStream.range(0, EXTENTS).iterator();

    assertThatThrownBy(
            () ->
                mover.moveAll(
                    volume,
                    all,
                    EXTENTS,
                    node.slow(),
                    stalled,
                    _ -> Thread.currentThread().interrupt()))
        .isInstanceOf(InterruptedIOException.class);

    assertThat(Thread.interrupted()).isTrue();
    assertThat(volume.usedBytes(node.slow())).isEqualTo(EXTENT_BYTES);
  }

  @Test
  void aWriteToAnExtentThatWaitsForTheOthersGoesAlong() throws IOException {
    AtomicBoolean first = new AtomicBoolean(true);
    node.slowDrive.hook(
        (request, offset, _) -> {
          if (request == Request.WRITE && offset >= 3L * EXTENT_BYTES && first.getAndSet(false)) {
            Sectors.write(volume, 8, 8, 9);
          }
        });

    assertThat(moveAll(node.slow())).isEqualTo(EXTENTS);

    assertThat(node.fast().usedBytes()).isZero();
    assertThat(Sectors.read(volume, 8, 8)).containsOnly(9);
    assertIntact();
  }

  @Test
  void thoseThatFitStillMoveWhenTheDestinationFillsUp() throws IOException {
    Sectors.write(node.volume("other"), 0, 8, 7);

    assertThatThrownBy(() -> moveAll(node.slow())).isInstanceOf(NoSpaceException.class);

    assertThat(volume.usedBytes(node.slow())).isEqualTo(2L * EXTENT_BYTES);
    assertThat(node.fast().usedBytes()).isEqualTo(EXTENT_BYTES);
    assertIntact();
  }

  @Test
  void thoseThatHaveMovedLeaveNoOldRecordWhenAnotherThrowsUnchecked() throws IOException {
    AtomicBoolean changed = new AtomicBoolean();
    node.slowDrive.hook(
        (request, offset, _) -> {
          long slot = request == Request.WRITE ? offset / EXTENT_BYTES - 1 : -1;
          if (slot == 2 && !changed.getAndSet(true)) {
            Sectors.write(volume, 8, 8, 9);
          } else if (slot == 0 && changed.get()) {
            throw new IllegalStateException("no buffer");
          }
        });
    assertThatThrownBy(() -> moveAll(node.slow())).hasMessage("no buffer");

    volume.zero(EXTENT_BYTES, EXTENT_BYTES);
    volume.flush();
    node.restartAfterCrash();

    assertThat(Sectors.read(node.volume("v"), PER_EXTENT, 8)).containsOnly(0);
  }

  @Test
  void oneThatIsTrimmedOnTheWayGivesUpItsSlotAlsoIfTheBatchFails() throws IOException {
    Sectors.write(node.volume("other"), 0, 8, 7);
    AtomicBoolean first = new AtomicBoolean(true);
    node.slowDrive.hook(
        (request, _, _) -> {
          if (request == Request.SYNC && node.slow().freeBytes() == 0 && first.getAndSet(false)) {
            volume.zero(0, EXTENT_BYTES);
          }
        });

    assertThatThrownBy(() -> moveAll(node.slow())).isInstanceOf(NoSpaceException.class);

    assertThat(volume.usedBytes(node.slow())).isEqualTo(EXTENT_BYTES);
  }

  @Test
  void aPowerLossAtAnyRequestLeavesEachExtentWholeAndInOneSlot() throws IOException {
    Random random = new Random(1);
    int cuts = 0;
    for (boolean cut = true; cut; cuts++) {
      AtomicInteger left = new AtomicInteger(cuts);
      hookBoth(
          (request, _, _) -> {
            if (request != Request.READ && left.getAndDecrement() == 0) {
              node.fastDrive.killOpener();
              node.slowDrive.killOpener();
            }
          });
      try {
        moveAll(node.slow());
        cut = false;
      } catch (IOException e) {
        assertThat(left).as(e.getMessage()).hasValueLessThan(0);
      }
      node.fastDrive.losePower(random);
      node.slowDrive.losePower(random);
      node.restartAfterCrash();
      volume = node.volume("v");

      assertIntact();
      assertThat(node.fast().usedBytes() + node.slow().usedBytes())
          .isEqualTo((long) EXTENTS * EXTENT_BYTES);
      moveAll(node.fast());
    }
    assertThat(cuts).isGreaterThan(EXTENTS + 3);
  }

  private long moveAll(Pool to) throws IOException {
    var indexes = IntStream.range(0, EXTENTS).iterator();
    return node.engine
        .mover()
        .moveAll(volume, indexes, EXTENTS, to, MoveBudget.unlimited(), _ -> {});
  }

  private void hookBoth(MemoryDrive.Hook hook) {
    List.of(node.fastDrive, node.slowDrive).forEach(drive -> drive.hook(hook));
  }

  private void assertIntact() throws IOException {
    for (int extent = 0; extent < EXTENTS; extent++) {
      assertThat(Sectors.read(volume, extent * PER_EXTENT, 8)).containsOnly(extent + 1);
    }
  }
}
