package io.thermocline.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.engine.block.NoSpaceException;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.volume.Volume;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Threads that share extents, chunks and disk blocks, but no sector, while two others move. */
class ParallelIoTest {
  private static final int MOVES = 400;

  /** Neighbours that meet inside a block, one across two extents, and one with an extent alone. */
  private static final int[][] RANGES = {
    {0, 3},
    {3, 134},
    {137, 300},
    {Sectors.PER_EXTENT - 131, 262},
    {2 * Sectors.PER_EXTENT, 2 * Sectors.PER_CHUNK}
  };

  private final AtomicInteger stamps = new AtomicInteger();
  private final CountDownLatch moves = new CountDownLatch(MOVES);

  @ParameterizedTest
  @ValueSource(ints = {512, 4096})
  @SuppressWarnings("ThreadPriorityCheck") // Yielding only adds interleavings.
  void everyThreadReadsItsOwnWritesAndAFlushKeepsThemAll(int blockBytes) throws Exception {
    try (TwoPools node = new TwoPools(4, 8, blockBytes);
        ExecutorService threads = Executors.newCachedThreadPool()) {
      node.fastDrive.hook((_, _, _) -> Thread.yield());
      node.slowDrive.hook((_, _, _) -> Thread.yield());
      List<Future<int[]>> users = new ArrayList<>();
      List<Volume> volumes = List.of(node.volume("a"), node.volume("b"));
      for (Volume volume : volumes) {
        for (int[] range : RANGES) {
          Random random = new Random(users.size());
          users.add(threads.submit(() -> use(volume, range[0], range[1], random)));
        }
      }
      List<Future<Integer>> movers =
          volumes.stream().map(volume -> threads.submit(() -> keepMoving(node, volume))).toList();
      for (Future<Integer> mover : movers) {
        assertThat(mover.get()).isPositive();
      }
      for (Future<int[]> user : users) {
        user.get();
      }

      Random random = new Random(blockBytes);
      node.fastDrive.losePower(random);
      node.slowDrive.losePower(random);
      node.restartAfterCrash();
      for (int i = 0; i < users.size(); i++) {
        int[] range = RANGES[i % RANGES.length];
        Volume volume = node.volume(i < RANGES.length ? "a" : "b");
        assertThat(Sectors.read(volume, range[0], range[1])).isEqualTo(users.get(i).get());
      }
    }
  }

  private int[] use(Volume volume, int first, int count, Random random) throws IOException {
    int[] model = new int[count];
    while (moves.getCount() > 0) {
      boolean whole = random.nextInt(4) == 0;
      int from = whole ? 0 : random.nextInt(count);
      int length = whole ? count : 1 + random.nextInt(count - from);
      int stamp = random.nextInt(3) == 0 ? 0 : stamps.incrementAndGet();
      if (stamp == 0) {
        volume.zero(Sectors.bytes(first + from), Sectors.bytes(length));
      } else {
        Sectors.write(volume, first + from, length, stamp);
      }
      Arrays.fill(model, from, from + length, stamp);
      assertThat(Sectors.read(volume, first, count)).isEqualTo(model);
      if (random.nextInt(10) == 0) {
        volume.flush();
      }
    }
    volume.flush();
    return model;
  }

  private int keepMoving(TwoPools node, Volume volume) throws IOException {
    int moved = 0;
    try {
      for (int turn = 0; moved < MOVES / 2; turn++) {
        Pool to = turn / 3 % 2 == 0 ? node.slow() : node.fast();
        try {
          if (node.move(volume, turn % 3, to)) {
            moved++;
            moves.countDown();
          }
        } catch (NoSpaceException _) {
          assertThat(to).isEqualTo(node.fast());
        }
      }
      return moved;
    } finally {
      for (int left = MOVES / 2 - moved; left > 0; left--) {
        moves.countDown();
      }
    }
  }
}
