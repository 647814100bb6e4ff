package io.thermocline.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.thermocline.cli.demo.Workload.Request;
import io.thermocline.engine.Engine;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WorkloadTest {
  private static final long EXTENT = Engine.EXTENT_BYTES;

  @TempDir Path folder;

  private TraceLoad trace(String rows) throws IOException {
    return TraceLoad.read(Files.writeString(folder.resolve("trace"), rows));
  }

  private static List<Request> all(Workload load) {
    return Stream.generate(load::next).takeWhile(Objects::nonNull).toList();
  }

  @Test
  void nineInTenSkewedRequestsGoToATenthOfTheVolume() {
    Workload load = new SkewedLoad(7);
    int[] hits = new int[(int) (load.sizeBytes() / EXTENT)];
    Stream.generate(load::next)
        .limit(100_000)
        .forEach(r -> hits[(int) (r.offsetBytes() / EXTENT)]++);
    assertThat(Arrays.stream(hits).sorted().skip(hits.length * 9 / 10).sum())
        .isBetween(89_500, 90_500);
  }

  @Test
  void eachHostAndDiskIsItsOwnAddressSpace() throws IOException {
    Workload load = trace("0,a,0,Read,0,512,0\n10,a,1,Write,0,512,0\n40,b,0,Read,0,512,0\n");
    long end = TraceLoad.REPLAY.toNanos();
    assertThat(all(load))
        .containsExactly(
            new Request(0, false, 0, 512),
            new Request(end / 4, true, EXTENT, 512),
            new Request(end, false, 2 * EXTENT, 512));
  }

  @Test
  void aRequestAcrossExtentsStaysWholeAndIsWidenedToSectors() throws IOException {
    Workload load = trace("0,a,0,Read,%d,200,0\n".formatted(1000 * EXTENT - 100));
    assertThat(all(load)).containsExactly(new Request(0, false, EXTENT - 512, 1024));
    assertThat(load.fill()).containsExactly(new Request(0, true, EXTENT - 65536, 131072));
  }

  @Test
  void onlyTheStartOfABigTraceIsReplayedAndThatIsSaid() throws IOException {
    Workload load =
        trace(
            LongStream.range(0, 2000)
                .mapToObj(i -> "%d,a,0,Read,%d,512,0\n".formatted(i, i * EXTENT))
                .collect(Collectors.joining()));
    assertThat(all(load)).hasSize(TraceLoad.MOST_EXTENTS);
    assertThat(load.description().getFirst()).startsWith("The first 1,536 requests");
  }

  @Test
  void aTraceOfEmptyRequestsIsRefused() {
    assertThatIOException()
        .isThrownBy(() -> trace("0,a,0,Read,0,0,0\n"))
        .withMessageContaining("size of 0");
  }
}
