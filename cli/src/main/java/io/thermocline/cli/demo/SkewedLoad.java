package io.thermocline.cli.demo;

import io.thermocline.engine.Engine;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** Small random reads and writes, nine in ten of them on a tenth of the volume's extents. */
final class SkewedLoad implements Workload {
  private static final int EXTENTS = 256;
  private static final int HOT_EXTENTS = 26;
  private static final int HOT_PERCENT = 90;
  private static final int WRITE_PERCENT = 30;
  private static final int REQUEST_BYTES = 4096;

  private final long seed;
  private final Random random;
  private final List<Integer> hotFirst =
      new ArrayList<>(IntStream.range(0, EXTENTS).boxed().toList());

  SkewedLoad(long seed) {
    this.seed = seed;
    random = new Random(seed);
    Collections.shuffle(hotFirst, random);
  }

  @Override
  public List<String> description() {
    return List.of(
        "Random 4 KiB requests, %d at a time, %d%% of them writes."
            .formatted(threads(), WRITE_PERCENT),
        "%d%% go to a tenth of the volume, chosen by seed %d.".formatted(HOT_PERCENT, seed));
  }

  @Override
  public long sizeBytes() {
    return (long) EXTENTS * Engine.EXTENT_BYTES;
  }

  @Override
  public List<Request> fill() {
    return Pod.whole(sizeBytes(), true);
  }

  @Override
  public int threads() {
    return 2;
  }

  @Override
  public Request next() {
    boolean hot = random.nextInt(100) < HOT_PERCENT;
    long extent =
        hotFirst.get(hot ? random.nextInt(HOT_EXTENTS) : random.nextInt(HOT_EXTENTS, EXTENTS));
    long block = random.nextInt(Engine.EXTENT_BYTES / REQUEST_BYTES);
    boolean write = random.nextInt(100) < WRITE_PERCENT;
    return new Request(
        0, write, extent * Engine.EXTENT_BYTES + block * REQUEST_BYTES, REQUEST_BYTES);
  }

  @Override
  public boolean ends() {
    return false;
  }

  @Override
  public Duration afterWindow() {
    return Duration.ofSeconds(6);
  }
}
