package io.thermocline.cli.demo;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.thermocline.cli.demo.PodDevice.Transfer;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The demo's "verified" is worth something only if it can fail. */
class PodTest {
  private MemorySegment disk;
  private Transfer write = this::store;
  private Pod pod;

  private void store(long offset, MemorySegment buffer, long at, int length) {
    MemorySegment.copy(buffer, at, disk, offset, length);
  }

  private void fetch(long offset, MemorySegment buffer, long at, int length) {
    MemorySegment.copy(disk, offset, buffer, at, length);
  }

  /** The requests overlap and are all due at once. */
  @BeforeEach
  void fill(@TempDir Path folder) throws IOException {
    String rows = "0,db,0,Write,1024,4096,0\n0,db,0,Read,0,3000000,0\n".repeat(50);
    Workload load = TraceLoad.read(Files.writeString(folder.resolve("trace"), rows));
    disk = Arena.ofAuto().allocate(load.sizeBytes());
    pod = new Pod(use -> use.run(this::fetch, write), load, new Cancellation());
    pod.fill();
  }

  @Test
  void aSoundDiskIsVerified() throws IOException {
    long filled = pod.totals().requests();
    pod.load();
    assertThat(pod.totals().requests() - filled).isEqualTo(100);
    assertThat(pod.verify()).isEmpty();
  }

  @Test
  void oneStrayBitInSpaceNeverWrittenIsFound() throws IOException {
    disk.set(JAVA_BYTE, disk.byteSize() - 1, (byte) 1);
    assertThat(pod.verify()).hasValue(disk.byteSize() - 512);
  }

  @Test
  void lostWritesAreFound() throws IOException {
    write = (_, _, _, _) -> {};
    pod.load();
    assertThat(pod.verify()).hasValue(1024);
  }

  @Test
  void aSectorFromElsewhereIsFound() throws IOException {
    MemorySegment.copy(disk, 0, disk, 8192, 512);
    assertThat(pod.verify()).hasValue(8192);
  }

  @Test
  void aFailedRequestEndsTheLoad() {
    write =
        (_, _, _, _) -> {
          throw new IOException("no disk");
        };
    assertThatIOException().isThrownBy(pod::load).withMessageContaining("no disk");
  }
}
