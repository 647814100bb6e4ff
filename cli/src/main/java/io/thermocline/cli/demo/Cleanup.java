package io.thermocline.cli.demo;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;

/** Undoes steps in the reverse of their order. One that fails does not stop the others. */
final class Cleanup implements AutoCloseable {
  private final Deque<AutoCloseable> steps = new ArrayDeque<>();

  <T extends AutoCloseable> T own(T resource) {
    steps.push(resource);
    return resource;
  }

  void later(AutoCloseable step) {
    steps.push(step);
  }

  @Override
  public void close() throws IOException {
    IOException failure = null;
    while (!steps.isEmpty()) {
      try {
        steps.pop().close();
      } catch (Exception e) {
        if (failure == null) {
          failure = new IOException("the demo could not clean up: " + e.getMessage(), e);
        } else {
          failure.addSuppressed(e);
        }
      }
    }
    if (failure != null) {
      throw failure;
    }
  }
}
