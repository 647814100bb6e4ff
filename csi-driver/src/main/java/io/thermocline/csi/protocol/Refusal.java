package io.thermocline.csi.protocol;

import io.grpc.Status;

/** Ends a call with a CSI error code. Users read the message in the Events of a claim or a pod. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final Status.Code code;

  public Refusal(Status.Code code, String message) {
    super(message);
    this.code = code;
  }

  public static Refusal invalid(String message) {
    return new Refusal(Status.Code.INVALID_ARGUMENT, message);
  }

  public static Refusal notFound(String message) {
    return new Refusal(Status.Code.NOT_FOUND, message);
  }

  /** The call was made before with other arguments. */
  public static Refusal conflict(String message) {
    return new Refusal(Status.Code.ALREADY_EXISTS, message);
  }

  /** The call is valid, but not while things are as they are. */
  public static Refusal precondition(String message) {
    return new Refusal(Status.Code.FAILED_PRECONDITION, message);
  }

  /** Returns the value of a field that a request must have. */
  public static String required(String value, String field) {
    if (value.isEmpty()) {
      throw invalid("the request has no " + field);
    }
    return value;
  }

  public Status.Code code() {
    return code;
  }
}
