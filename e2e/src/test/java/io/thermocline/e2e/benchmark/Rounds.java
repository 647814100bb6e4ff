package io.thermocline.e2e.benchmark;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Measures subjects in turns, so that each meets the machine's noise alike. */
final class Rounds {
  interface Measurement<S> {
    double of(S subject) throws Exception;
  }

  private Rounds() {}

  /** Each round starts one subject further on. The result is in the order of the subjects. */
  static <S> Map<S, Sample> interleave(int rounds, List<S> subjects, Measurement<S> measurement)
      throws Exception {
    double[][] values = new double[subjects.size()][rounds];
    for (int round = 0; round < rounds; round++) {
      for (int turn = 0; turn < subjects.size(); turn++) {
        int next = (round + turn) % subjects.size();
        values[next][round] = measurement.of(subjects.get(next));
      }
    }
    Map<S, Sample> samples = new LinkedHashMap<>();
    for (int i = 0; i < subjects.size(); i++) {
      samples.put(subjects.get(i), Sample.of(values[i]));
    }
    return samples;
  }
}
