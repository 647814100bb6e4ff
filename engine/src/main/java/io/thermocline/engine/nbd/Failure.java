package io.thermocline.engine.nbd;

/** The error reply to one request. The codes are NBD's own, whatever the platform. */
record Failure(int code, String message) {
  static final int EIO = 5;
  static final int EINVAL = 22;
  static final int ENOSPC = 28;
  static final int ENOTSUP = 95;

  static Failure invalid(String message) {
    return new Failure(EINVAL, message);
  }
}
