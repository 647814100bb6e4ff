package io.thermocline.csi;

import java.nio.file.Path;

/**
 * The settings of a {@link ControllerPlugin}.
 *
 * @param socket where the provisioner and attacher sidecars reach it
 */
public record ControllerConfig(Path socket) {}
