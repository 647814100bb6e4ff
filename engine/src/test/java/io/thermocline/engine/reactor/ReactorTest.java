package io.thermocline.engine.reactor;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.thermocline.engine.disk.Buffers;
import io.thermocline.engine.linux.Descriptor;
import io.thermocline.engine.linux.ErrnoException;
import java.io.EOFException;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(60)
final class ReactorTest {

  private static final int PAGE = 4096;

  @TempDir Path folder;

  @SuppressWarnings("ImmutableEnumChecker") // Options is a record of numbers and flags.
  enum Mode {
    ASYNC(true, true),
    HELPERS(true, false),
    THREADS(false, false);

    private final Options options;

    Mode(boolean fibers, boolean async) {
      options = new Options(1, fibers, async, 50_000);
    }

    Executor start() throws IOException {
      return new Reactor("test-io", options, Watchdog.start()).fibers("test");
    }
  }

  private static <T> Future<T> on(Executor fibers, Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    fibers.execute(task);
    return task;
  }

  private Descriptor open(int pages, int access) throws IOException {
    Path file = Files.write(folder.resolve("disk"), new byte[pages * PAGE]);
    try {
      return Descriptor.open(file, access | Descriptor.O_DIRECT, new DiskLane());
    } catch (ErrnoException noDirectIo) {
      return Descriptor.open(file, access, new DiskLane());
    }
  }

  @ParameterizedTest
  @EnumSource
  void eachFiberGetsTheResultOfItsOwnRequest(Mode mode) throws Exception {
    int count = mode == Mode.ASYNC ? 600 : 40;
    Executor fibers = mode.start();
    try (Descriptor disk = open(count, Descriptor.O_RDWR)) {
      List<Future<Long>> seen =
          IntStream.range(0, count)
              .mapToObj(page -> on(fibers, () -> countUp(disk, page)))
              .toList();

      for (int page = 0; page < count; page++) {
        assertThat(seen.get(page).get()).isEqualTo(4L * page);
      }
    }
  }

  private static long countUp(Descriptor disk, int page) throws IOException {
    MemorySegment buffer = Buffers.allocate(PAGE);
    for (int round = 0; round < 4; round++) {
      buffer.set(JAVA_LONG, 8, buffer.get(JAVA_LONG, 8) + page);
      disk.write((long) page * PAGE, buffer, 0, PAGE);
      disk.read((long) page * PAGE, buffer.fill((byte) -1), 0, PAGE);
    }
    if (page % 20 == 0) {
      disk.syncData();
    }
    return buffer.get(JAVA_LONG, 8);
  }

  @ParameterizedTest
  @EnumSource
  void failuresAreThoseOfABlockingCall(Mode mode) throws Exception {
    Executor fibers = mode.start();
    MemorySegment buffer = Buffers.allocate(2 * PAGE);
    try (Descriptor disk = open(1, Descriptor.O_RDONLY);
        Descriptor device =
            Descriptor.open(Path.of("/dev/null"), Descriptor.O_RDONLY, new DiskLane())) {
      on(
              fibers,
              () -> {
                assertThatThrownBy(() -> disk.read(0, buffer, 0, 2 * PAGE))
                    .isInstanceOf(EOFException.class);
                assertThatThrownBy(() -> disk.write(0, buffer, 0, PAGE))
                    .hasMessageContaining("Bad file descriptor");
                assertThatThrownBy(device::syncData).hasMessageContaining("Invalid argument");
                return true;
              })
          .get();
    }
  }

  @Test
  void anInterruptIsKeptAndCutsNoRequestShort() throws Exception {
    try (Descriptor disk = open(4, Descriptor.O_RDWR)) {
      Callable<Boolean> work =
          () -> {
            Thread.currentThread().interrupt();
            return countUp(disk, 3) == 12 && Thread.interrupted();
          };

      assertThat(on(Mode.ASYNC.start(), work).get()).isTrue();
    }
  }

  @Test
  void aFiberThatKeepsItsDriverHoldsUpNoOtherAndGoesOnAfterwards() throws Exception {
    Executor fibers = Mode.ASYNC.start();
    try (Descriptor disk = open(4, Descriptor.O_RDWR)) {
      CompletableFuture<Boolean> running = new CompletableFuture<>();
      CompletableFuture<Long> other = new CompletableFuture<>();
      Future<Long> stuck =
          on(
              fibers,
              () -> {
                running.complete(Thread.currentThread().isVirtual());
                while (!other.isDone()) {
                  Thread.onSpinWait();
                }
                return countUp(disk, 1);
              });
      assertThat(running.get()).isTrue();

      on(fibers, () -> other.complete(countUp(disk, 2))).get();

      assertThat(List.of(stuck.get(), other.get())).containsExactly(4L, 8L);
    }
  }

  @Test
  void aVirtualThreadThatAFiberStartsRunsToo() throws Exception {
    Callable<String> parent =
        () -> on(Thread::startVirtualThread, () -> Thread.currentThread().toString()).get();

    assertThat(on(Mode.ASYNC.start(), parent).get()).contains("VirtualThread", "io-helper");
  }

  @Test
  void aFiberThatPausesComesAfterThoseThatOthersWake() throws Exception {
    Executor fibers = Mode.ASYNC.start();
    List<String> order = new CopyOnWriteArrayList<>();
    Callable<Boolean> first =
        () -> {
          fibers.execute(() -> fibers.execute(() -> order.add("woken")));
          Reactors.pause();
          return order.add("paused");
        };

    // A driver that is replaced meanwhile, as on a busy machine, changes the order.
    await()
        .untilAsserted(
            () -> {
              order.clear();
              on(fibers, first).get();
              assertThat(order).containsExactly("woken", "paused");
            });
  }
}
