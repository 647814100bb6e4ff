package io.thermocline.e2e.benchmark;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** One value for each round, in the order of the rounds. */
record Sample(List<Double> rounds) {
  Sample {
    if (rounds.isEmpty()) {
      throw new IllegalArgumentException("a sample needs at least one round");
    }
    rounds = List.copyOf(rounds);
  }

  static Sample of(double... values) {
    return new Sample(Arrays.stream(values).boxed().toList());
  }

  @JsonProperty
  double median() {
    List<Double> sorted = rounds.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  @JsonProperty
  double min() {
    return Collections.min(rounds);
  }

  @JsonProperty
  double max() {
    return Collections.max(rounds);
  }

  /** The median of each round's ratio, from which a disk's drift between rounds cancels out. */
  double over(Sample base) {
    return of(IntStream.range(0, rounds.size())
            .mapToDouble(i -> rounds.get(i) / base.rounds.get(i))
            .toArray())
        .median();
  }
}
