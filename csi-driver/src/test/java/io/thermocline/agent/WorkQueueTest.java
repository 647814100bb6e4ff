package io.thermocline.agent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

class WorkQueueTest {
  private final List<String> seen = new CopyOnWriteArrayList<>();

  @Test
  void aNameWaitsOnceButRunsAgainIfAddedWhileItRuns() {
    CompletableFuture<Void> release = new CompletableFuture<>();
    try (WorkQueue queue =
        new WorkQueue(
            "test",
            name -> {
              seen.add(name);
              release.join();
            })) {
      queue.add("a");
      await().until(() -> seen.contains("a"));
      for (int i = 0; i < 100; i++) {
        queue.add("a");
      }
      queue.add("last");
      release.complete(null);

      await().until(() -> seen.contains("last"));
      assertThat(seen).containsExactly("a", "a", "last");
    }
  }

  @Test
  void theSoonerOfTwoDelaysWins() {
    try (WorkQueue queue = new WorkQueue("test", seen::add)) {
      queue.addAfter("a", Duration.ofDays(1));
      queue.add("a");

      await().untilAsserted(() -> assertThat(seen).containsExactly("a"));
    }
  }

  @Test
  void aFailureIsTriedAgainUntilItSucceeds() {
    try (WorkQueue queue =
        new WorkQueue(
            "test",
            name -> {
              seen.add(name);
              if (seen.size() < 3) {
                throw new IOException("not yet");
              }
            })) {
      queue.add("a");

      await().untilAsserted(() -> assertThat(seen).hasSize(3));
    }
  }
}
