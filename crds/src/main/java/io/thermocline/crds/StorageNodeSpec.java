package io.thermocline.crds;

import com.fasterxml.jackson.annotation.JsonClassDescription;

@JsonClassDescription("A StorageNode has no settings.")
public final class StorageNodeSpec implements ResourcePart {}
