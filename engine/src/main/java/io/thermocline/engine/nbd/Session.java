package io.thermocline.engine.nbd;

/** What a handshake agreed on. {@code allocation} is whether block status may be asked for. */
record Session(Export export, boolean structuredReplies, boolean allocation) {
  /** Our id for "base:allocation", the only metadata context that we offer. */
  static final int ALLOCATION_CONTEXT_ID = 1;
}
