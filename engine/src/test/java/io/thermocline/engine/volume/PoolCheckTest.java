package io.thermocline.engine.volume;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.thermocline.engine.pool.PoolRefusedException;
import io.thermocline.engine.pool.SlotRecord;
import io.thermocline.engine.pool.StoredExtent;
import io.thermocline.engine.pool.Vetting;
import java.nio.ByteBuffer;
import java.time.InstantSource;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Test;

class PoolCheckTest {
  private final Volumes volumes = new Volumes(InstantSource.system(), List::of);

  @Test
  void listedExtentsPastTheEndOfAnyVolumeAreRefused() throws PoolRefusedException {
    vet(Volumes.MAX_EXTENTS - 1, 1);
    vet(Masks.END_INDEX - 1, 0);

    assertThatThrownBy(() -> vet(Volumes.MAX_EXTENTS, 1)).hasMessageContaining("past the end");
    assertThatThrownBy(() -> vet(Masks.END_INDEX, 0)).hasMessageContaining("past the end");
  }

  private void vet(int index, long written) throws PoolRefusedException {
    StoredExtent extent = new StoredExtent(0, new SlotRecord(1, index, 1, written, written));
    volumes.vet(
        new Vetting.Found("p", "disk", new UUID(1, 1), ByteBuffer.allocate(0), List.of(extent)));
  }
}
