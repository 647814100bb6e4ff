package io.thermocline.engine.pool;

/** A slot in use, and its record. */
public record StoredExtent(int slot, SlotRecord record) {}
