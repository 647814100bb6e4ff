package io.thermocline.engine.pool;

import static io.thermocline.engine.Engine.EXTENT_BYTES;
import static io.thermocline.engine.Sectors.PER_CHUNK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.thermocline.engine.Sectors;
import io.thermocline.engine.TwoPools;
import io.thermocline.engine.disk.MemoryDrive.Request;
import io.thermocline.engine.volume.Volume;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** First writes arrive while an earlier one's page of the slot table is on its way to the disk. */
class SharedTableWritesTest {
  private static final int WRITERS = 5;

  @AutoClose private final TwoPools node = new TwoPools(1, 1);
  private final Volume volume = node.volume("v");
  private final List<FutureTask<Void>> writes = new ArrayList<>();
  private final AtomicInteger tableWrites = new AtomicInteger();

  SharedTableWritesTest() throws IOException {
    Sectors.write(volume, WRITERS * PER_CHUNK, 8, 1);
  }

  @Test
  void theyShareTheNextWriteAndOutliveTheProcess() throws Exception {
    queueUp(false);

    for (FutureTask<Void> write : writes) {
      write.get();
    }
    assertThat(tableWrites).hasValue(2);
    node.restartAfterCrash();
    for (int chunk = 0; chunk < WRITERS; chunk++) {
      assertThat(Sectors.read(node.volume("v"), chunk * PER_CHUNK, 8)).containsOnly(2);
    }
  }

  @Test
  void noneIsAcknowledgedIfThatWriteFails() throws Exception {
    queueUp(true);

    writes.getFirst().get();
    for (FutureTask<Void> write : writes.subList(1, WRITERS)) {
      assertThatThrownBy(write::get).hasMessageContaining("bad sector");
    }
  }

  @Test
  void aFirstWriteCanBeGivenAsARecord() throws IOException {
    Slots slots = node.slow().slots();

    slots.recordWritten(slots.allocate(), new SlotRecord(1, 0, 1, 1, 0));

    assertThat(slots.hasUnsyncedChunks()).isTrue();
  }

  private void queueUp(boolean secondFails) {
    CompletableFuture<Void> allWait = new CompletableFuture<>();
    node.fastDrive.hook(
        (request, offset, _) -> {
          if (request == Request.WRITE
              && offset < EXTENT_BYTES
              && Thread.currentThread().getName().equals("writer")) {
            allWait.join();
            if (tableWrites.incrementAndGet() == 2 && secondFails) {
              throw new IOException("bad sector");
            }
          }
        });
    for (int chunk = 0; chunk < WRITERS; chunk++) {
      int sector = chunk * PER_CHUNK;
      writes.add(
          new FutureTask<>(
              () -> {
                Sectors.write(volume, sector, 8, 2);
                return null;
              }));
      Thread writer = Thread.ofPlatform().name("writer").start(writes.getLast());
      await()
          .pollInterval(Duration.ofMillis(1))
          .until(() -> writer.getState() == Thread.State.WAITING);
    }
    allWait.complete(null);
  }
}
