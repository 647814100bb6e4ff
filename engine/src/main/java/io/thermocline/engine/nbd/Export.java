package io.thermocline.engine.nbd;

import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.block.ErrorLog;

/** A device under the name that clients ask for. */
record Export(String name, BlockDevice device, ErrorLog errors) {}
