package io.thermocline.placement.tiering;

/**
 * Extents of one volume that belong on another pool, all for the same cause.
 *
 * @param requests what these extents had in the last complete short period
 */
public record Flow(
    String volume, String fromPool, String toPool, long bytes, long requests, Cause cause) {}
