package io.thermocline.engine.pool;

import java.io.IOException;

/** A disk was not taken as a pool. The message gives the cause and the cure. */
public final class PoolRefusedException extends IOException {
  private static final long serialVersionUID = 1;

  /** The kinds of cause. */
  public enum Reason {
    MISSING,
    FOREIGN_DATA,
    IN_USE,
    TOO_SMALL,
    /** The disk is not the pool that was expected. */
    OTHER_POOL,
    NEWER_FORMAT,
    DAMAGED,
    /** The request makes no sense, or the pool does not fit with those that are open. */
    INVALID
  }

  private final Reason reason;

  public PoolRefusedException(Reason reason, String message) {
    super(message);
    this.reason = reason;
  }

  public Reason reason() {
    return reason;
  }
}
