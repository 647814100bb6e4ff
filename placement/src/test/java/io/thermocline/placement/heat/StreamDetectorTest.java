package io.thermocline.placement.heat;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StreamDetectorTest {
  private static final int BLOCK = 128 << 10;

  private final StreamDetector detector = new StreamDetector();
  private final Random random = new Random(1);

  private int count(long offsetBytes, int lengthBytes) {
    return detector.continuesStream(offsetBytes, lengthBytes) ? 1 : 0;
  }

  @Test
  void requestsOfAnySizeInOrderBecomeAStream() {
    long offset = 0;
    for (int i = 0; i < 1000; i++) {
      int length = 512 * (1 + random.nextInt(512));
      assertThat(detector.continuesStream(offset, length)).isEqualTo(i >= 15);
      offset += length;
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 8, 32})
  void parallelRequestsMayArriveOutOfOrder(int depth) {
    List<Integer> blocks = new ArrayList<>(IntStream.range(0, 6400).boxed().toList());
    for (int i = 0; i < blocks.size(); i += depth) {
      Collections.shuffle(blocks.subList(i, i + depth), random);
    }
    int streamed = blocks.stream().mapToInt(block -> count((long) block * BLOCK, BLOCK)).sum();
    assertThat(streamed).isGreaterThan(6400 - 64);
  }

  @Test
  void severalStreamsAreToldFromTheRandomRequestsBetweenThem() {
    int streamed = 0;
    for (long i = 0; i < 1000; i++) {
      for (long stream = 1; stream <= 8; stream++) {
        streamed += count((stream << 32) + i * BLOCK, BLOCK);
        for (int other = 0; other < 4; other++) {
          assertThat(count(4096L * random.nextInt(1 << 18), 4096)).isZero();
        }
      }
    }
    assertThat(streamed).isEqualTo(8 * (1000 - 15));
  }

  @ParameterizedTest
  @CsvSource({"1, 4096", "16, 4096", "1024, 4096", "8, 1048576", "32, 131072", "100, 65536"})
  void randomHitsOnASmallRangeAreNoStream(int blocks, int lengthBytes) {
    int streamed = 0;
    for (int i = 0; i < 100_000; i++) {
      streamed += count((long) random.nextInt(blocks) * lengthBytes, lengthBytes);
    }
    assertThat(streamed).isZero();
  }

  @Test
  void aSmallRangeReadOverAndOverIsNoStream() {
    assertThat(IntStream.range(0, 10_000).map(i -> count(i % 256 * 4096L, 4096)).sum()).isZero();
  }

  @Test
  void aHotRangeWhereAStreamEndedIsHeat() {
    for (long i = 0; i < 100; i++) {
      count(i * BLOCK, BLOCK);
    }
    int streamed = 0;
    for (int i = 0; i < 100_000; i++) {
      streamed += count(100L * BLOCK + 4096L * (1 + random.nextInt(64)), 4096);
    }
    assertThat(streamed).isLessThanOrEqualTo(32);
  }
}
