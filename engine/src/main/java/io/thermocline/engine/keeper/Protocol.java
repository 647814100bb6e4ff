package io.thermocline.engine.keeper;

/**
 * The first words of the messages. A keeper outlives many releases of the engine, so a change to
 * them needs a new version, and engines have to go on speaking the old one.
 */
final class Protocol {
  static final String VERSION = "1";

  /** With the version. Asks whether a keeper is there. */
  static final String CHECK = "check";

  /** With the version. Makes the caller the engine, which is sent a HOLD for each device. */
  static final String HELLO = "hello";

  /** With a key, a note and two descriptors. */
  static final String HOLD = "hold";

  /** With a key. */
  static final String DROP = "drop";

  static final String OK = "ok";

  /** Another engine is connected. */
  static final String BUSY = "busy";

  /** With the reason. */
  static final String REFUSED = "refused";

  private Protocol() {}
}
