package io.thermocline.agent;

/** Why a resource cannot be served as things stand. The message gives cause and cure. */
final class Refusal extends Exception {
  private static final long serialVersionUID = 1;

  private final Finding finding;

  Refusal(String reason, String message) {
    super(message, null, false, false);
    finding = Finding.notReady(reason, message);
  }

  Finding finding() {
    return finding;
  }
}
