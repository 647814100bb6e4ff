package io.thermocline.engine.volume;

import static io.thermocline.engine.Engine.EXTENT_BYTES;
import static io.thermocline.engine.Sectors.PER_CHUNK;
import static io.thermocline.engine.Sectors.PER_EXTENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.thermocline.engine.Sectors;
import io.thermocline.engine.TwoPools;
import io.thermocline.engine.disk.MemoryDrive.Request;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The volume starts with its first two chunks written, on the fast pool. */
class MoveTest {
  @AutoClose private final TwoPools node = new TwoPools(2, 2);
  private final Volume volume = node.volume("v");

  MoveTest() throws IOException {
    Sectors.write(volume, 0, 2 * PER_CHUNK, 1);
  }

  @Test
  void onlyWrittenChunksAreCopiedAndTheCopyIsNeitherHeatNorTraffic() throws IOException {
    assertThat(node.move(volume, 0, node.slow())).isTrue();

    assertThat(node.engine.mover().movedBytes()).isEqualTo(Sectors.bytes(2 * PER_CHUNK));
    assertThat(node.fast().usedBytes()).isZero();
    assertThat(node.slow().stats().requests()).isZero();
    var heat = volume.extents().getFirst().heat();
    assertThat(heat.reads()).isZero();
    assertThat(heat.writes()).isEqualTo(1);
    assertThat(heat.lastMoveSeconds()).isPositive();
    assertThat(node.move(volume, 0, node.slow())).isFalse();
    assertThat(node.move(volume, 1, node.slow())).isFalse();
  }

  @Test
  void anExtentThatIsWrittenDuringEveryCopyStillMovesAndLosesNoWrite() throws Exception {
    Thread mover = Thread.currentThread();
    List<Future<?>> writes = new ArrayList<>();
    node.slowDrive.hook(
        (request, offset, _) -> {
          if (Thread.currentThread().equals(mover)
              && request == Request.WRITE
              && offset >= EXTENT_BYTES) {
            int sector = writes.size();
            FutureTask<Void> write = task(() -> Sectors.write(volume, sector, 1, 2));
            writes.add(write);
            Thread writer = Thread.ofPlatform().start(write);
            await().until(() -> write.isDone() || writer.getState() == Thread.State.WAITING);
          }
        });

    assertThat(node.move(volume, 0, node.slow())).isTrue();

    assertThat(writes).hasSizeBetween(2, 6);
    for (Future<?> write : writes) {
      write.get();
    }
    node.restartAfterCrash();
    assertThat(Sectors.read(node.volume("v"), 0, writes.size())).containsOnly(2);
  }

  @Test
  void aReadThatIsOvertakenByAMoveNeverSeesTheSlotsNextOwner() throws IOException {
    AtomicBoolean first = new AtomicBoolean(true);
    node.fastDrive.hook(
        (request, _, _) -> {
          if (request == Request.READ && first.getAndSet(false)) {
            node.move(volume, 0, node.slow());
            Sectors.write(node.volume("next"), 0, PER_CHUNK, 9);
          }
        });

    assertThat(Sectors.read(volume, 0, 8)).containsOnly(1);
    assertThat(node.volume("next").usedBytes(node.fast())).isEqualTo(EXTENT_BYTES);
  }

  @Test
  void aReadThatIsOvertakenByAMoveDoesNotFailWithThePoolThatItLeft() throws IOException {
    AtomicBoolean first = new AtomicBoolean(true);
    node.fastDrive.hook(
        (request, _, _) -> {
          if (request == Request.READ && first.getAndSet(false)) {
            node.move(volume, 0, node.slow());
            node.engine.removePool("fast");
            node.fastDrive.killOpener();
          }
        });

    assertThat(Sectors.read(volume, 0, 8)).containsOnly(1);
  }

  @Test
  void anExtentTrimmedAwayDuringItsMoveLeavesNothing() throws IOException {
    AtomicBoolean first = new AtomicBoolean(true);
    node.slowDrive.hook(
        (_, offset, _) -> {
          if (offset >= EXTENT_BYTES && first.getAndSet(false)) {
            volume.zero(0, EXTENT_BYTES);
          }
        });

    node.move(volume, 0, node.slow());

    assertThat(node.engine.pools()).allMatch(pool -> pool.usedBytes() == 0);
    node.restartAfterCrash();
    assertThat(Sectors.read(node.volume("v"), 0, PER_EXTENT)).containsOnly(0);
  }

  @Test
  void writesAfterACommitThatFailedAreNotHiddenByItsRecord() throws IOException {
    failTheCommit();
    Sectors.write(volume, 0, 8, 2);
    volume.flush();

    node.restartAfterCrash();
    assertThat(Sectors.read(node.volume("v"), 0, 8)).containsOnly(2);
    assertThat(node.slow().usedBytes()).isZero();
  }

  @Test
  void aTrimAfterACommitThatFailedIsNotUndoneByItsRecord() throws IOException {
    failTheCommit();
    volume.zero(0, EXTENT_BYTES);
    volume.flush();

    node.restartAfterCrash();
    assertThat(Sectors.read(node.volume("v"), 0, 8)).containsOnly(0);
    assertThat(node.engine.pools()).allMatch(pool -> pool.usedBytes() == 0);
  }

  @Test
  void aMoveThatWaitsForItsBudgetCanBeInterrupted() throws IOException {
    FutureTask<Void> move = starvedMove();
    Thread thread = Thread.ofPlatform().start(move);
    await().until(() -> node.engine.mover().movedBytes() > 0);

    thread.interrupt();

    assertThatThrownBy(move::get).hasCauseInstanceOf(InterruptedIOException.class);
    assertThat(node.slow().usedBytes()).isZero();
    assertThat(node.move(volume, 0, node.slow())).isTrue();
    assertThat(Sectors.read(volume, 0, PER_EXTENT)).containsOnly(3);
  }

  @Test
  void aVolumeCanBeDeletedInTheMiddleOfAMove() throws IOException {
    FutureTask<Void> move = starvedMove();
    Thread.ofPlatform().start(move);
    await().until(() -> node.engine.mover().movedBytes() > 0);

    node.engine.deleteVolume("v");

    assertThatThrownBy(move::get).hasMessageContaining("deleted");
    assertThat(node.engine.pools()).allMatch(pool -> pool.usedBytes() == 0);
  }

  @Test
  void aBudgetIsSharedAndSavesNothingUp() {
    MoveBudget budget = new MoveBudget(1000);
    long second = 1_000_000_000L;
    long start = System.nanoTime() + 60 * second;

    assertThat(budget.tryCharge(2000, start)).isZero();
    assertThat(budget.tryCharge(500, start)).isEqualTo(2 * second);
    assertThat(budget.tryCharge(500, start + second)).isEqualTo(second);
    assertThat(budget.tryCharge(500, start + 100 * second)).isZero();
    assertThat(budget.tryCharge(500, start + 100 * second)).isEqualTo(second / 2);
  }

  /** The record reaches the slow drive, and the sync after it fails. */
  private void failTheCommit() {
    AtomicInteger syncs = new AtomicInteger();
    node.slowDrive.hook(
        (request, _, _) -> {
          if (request == Request.SYNC && syncs.incrementAndGet() == 2) {
            throw new IOException("cache lost");
          }
        });
    assertThatThrownBy(() -> node.move(volume, 0, node.slow())).hasMessage("cache lost");
    assertThat(volume.extents().getFirst().pool()).isEqualTo(node.fast());
  }

  /** A move that copies one piece and then waits for days. */
  private FutureTask<Void> starvedMove() throws IOException {
    Sectors.write(volume, 0, PER_EXTENT, 3);
    return task(() -> node.engine.mover().move(volume, 0, node.slow(), new MoveBudget(1)));
  }

  private interface Action {
    void run() throws IOException;
  }

  private static FutureTask<Void> task(Action action) {
    return new FutureTask<>(
        () -> {
          action.run();
          return null;
        });
  }

  @Test
  void aZeroingThatBeganBeforeTheCopyAndEndedDuringItIsNotLost() throws Exception {
    CompletableFuture<Void> zeroing = new CompletableFuture<>();
    CompletableFuture<Void> copied = new CompletableFuture<>();
    FutureTask<Void> zero =
        new FutureTask<>(
            () -> {
              volume.zero(0, 4096);
              return null;
            });
    Thread zeroer = new Thread(zero);
    node.fastDrive.hook(
        (_, _, _) -> {
          if (Thread.currentThread() == zeroer) {
            zeroing.complete(null);
            copied.join();
          }
        });
    Extent extent = volume.extents().getFirst();
    assertThat(extent.beginMove(node.slow())).isTrue();
    VolumeSpace.Reservation destination = volume.space().reserve(node.slow());
    node.slowDrive.hook((_, _, _) -> copied.complete(null));
    zeroer.start();
    zeroing.join();

    Pace pace = new Pace(MoveBudget.unlimited(), volume.gate(), node.fast(), node.slow());
    Move move = new Move(extent, destination, pace, new AtomicLong());
    move.copyAll();
    assertThat(move.isUnchanged()).isFalse();
    move.catchUpAndHold();
    node.slow().slots().record(move.targetSlot(), move.record(Long.MAX_VALUE));
    move.relocate();
    extent.release();

    zero.get();
    assertThat(extent.pool()).isEqualTo(node.slow());
    assertThat(Sectors.read(volume, 0, 8)).containsOnly(0);
  }
}
