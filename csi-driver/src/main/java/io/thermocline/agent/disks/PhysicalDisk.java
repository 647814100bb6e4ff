package io.thermocline.agent.disks;

import java.nio.file.Path;

/**
 * A whole disk.
 *
 * @param path its link under /dev/disk/by-id where it has one, else its kernel name
 * @param model empty where the disk reports none
 */
public record PhysicalDisk(Path path, long sizeBytes, boolean rotational, String model) {}
