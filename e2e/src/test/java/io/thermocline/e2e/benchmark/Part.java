package io.thermocline.e2e.benchmark;

import com.fasterxml.jackson.annotation.JsonValue;
import io.thermocline.engine.attach.Attachments;
import java.io.IOException;
import java.util.Locale;
import java.util.Optional;

/** The parts of the benchmark, in the order in which they run. */
enum Part {
  BLOCK("Block devices"),
  NBD("Over NBD"),
  REPLICAS("Replicas"),
  MOVES("Latency while moves run"),
  SLOW_POOL("Fast-pool reads beside a slow pool (simulated)"),
  COPY("An unthrottled move"),
  IDLE("An idle node agent"),
  MEMORY("Memory under load"),
  OPEN("Opening a full pool");

  final String title;

  Part(String title) {
    this.title = title;
  }

  void run(Bench bench) throws Exception {
    switch (this) {
      case BLOCK -> BlockPart.run(bench);
      case NBD -> NbdPart.run(bench);
      case REPLICAS -> ReplicasPart.run(bench);
      case MOVES -> MovesPart.run(bench);
      case SLOW_POOL -> SlowPoolPart.run(bench);
      case COPY -> CopyPart.run(bench);
      case IDLE -> IdlePart.run(bench);
      case MEMORY -> MemoryPart.run(bench);
      case OPEN -> OpenPart.run(bench);
    }
  }

  /** Why it cannot run here, and the cure. */
  Optional<String> obstacle() throws IOException {
    if (Programs.find("fio").isEmpty()) {
      return Optional.of("fio is not installed; install the package fio");
    }
    if ((this == NBD || this == MEMORY) && !Fio.speaksNbd()) {
      return Optional.of("this fio has no NBD engine; install one that has, such as Debian's");
    }
    if (this == NBD) {
      return Optional.empty();
    }
    return Attachments.whyUnavailable().map(why -> "it makes block devices, and " + why);
  }

  @JsonValue
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
