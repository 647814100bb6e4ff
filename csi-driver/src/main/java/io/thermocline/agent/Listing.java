package io.thermocline.agent;

import java.util.List;

/** Names for a message, which must stay short however many there are. */
final class Listing {
  private static final int MAX_NAMES = 5;

  private Listing() {}

  static String of(List<?> names) {
    String first =
        String.join(", ", names.stream().limit(MAX_NAMES).map(Object::toString).toList());
    return names.size() > MAX_NAMES
        ? first + " and " + (names.size() - MAX_NAMES) + " more"
        : first;
  }
}
