package io.thermocline.engine.pool;

import java.nio.ByteBuffer;
import java.util.List;

/**
 * A pool that has just been opened, and what was found on it that the {@link Vetting} did not take.
 */
public record OpenedPool(
    Pool pool, ByteBuffer catalog, List<StoredExtent> extents, List<HeatStore.Entry> heat) {}
