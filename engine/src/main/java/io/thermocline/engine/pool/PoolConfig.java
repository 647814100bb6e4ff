package io.thermocline.engine.pool;

import io.thermocline.engine.disk.Simulation;
import java.nio.file.Path;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Where a pool is, and what may be done to make it.
 *
 * @param path a block device or a regular file
 * @param fileSizeBytes the size of the sparse file to make if the path is absent or empty; zero if
 *     the path must exist. An existing pool keeps its size
 * @param wipe whether other data on the disk may be overwritten. A pool is never wiped
 * @param expectedId if set, only the pool with this id is opened, and nothing is ever formatted
 * @param simulation a made-up speed, for a file
 */
public record PoolConfig(
    String name,
    Path path,
    long fileSizeBytes,
    boolean wipe,
    @Nullable UUID expectedId,
    @Nullable Simulation simulation) {}
