package io.thermocline.engine.pool;

import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.engine.Engine;
import io.thermocline.engine.volume.Extent;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FullPoolTest {
  /** The table and the heat each take more than one batch to read. */
  @Test
  void everyExtentIsFoundWithItsHeat(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("pool");
    int written = FullPool.write(file, 80L << 30, 3, 10);

    try (Engine engine = new Engine()) {
      Pool pool = engine.addPool(new PoolConfig("full", file, 0, false, null, null));

      List<Extent> found = engine.volumes().stream().flatMap(v -> v.extents().stream()).toList();
      assertThat(pool.freeBytes()).isZero();
      assertThat(found).hasSize(written).allMatch(extent -> extent.heat().reads() == 1);
      assertThat(found.stream().filter(extent -> !extent.heat().hasFaded()).count())
          .isBetween(written / 10 - 10L, written / 10 + 10L);
    }
  }
}
