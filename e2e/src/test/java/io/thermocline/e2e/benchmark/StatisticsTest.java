package io.thermocline.e2e.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class StatisticsTest {
  @Test
  void aSampleHasItsMedianAndItsRange() {
    Sample odd = Sample.of(9, 1, 4);

    assertThat(List.of(odd.median(), odd.min(), odd.max())).containsExactly(4.0, 1.0, 9.0);
    assertThat(Sample.of(100, 1, 4, 2).median()).isEqualTo(3);
    assertThat(Sample.of(7).median()).isEqualTo(7);
  }

  @Test
  void aRatioIsTakenWithinEachRoundAndNotBetweenMedians() {
    assertThat(Sample.of(5, 90, 20).over(Sample.of(10, 100, 200))).isEqualTo(0.5);
  }

  @Test
  void eachRoundStartsOneSubjectLaterAndValuesStayWithTheirRound() throws Exception {
    List<String> turns = new ArrayList<>();

    Map<String, Sample> samples =
        Rounds.interleave(
            4,
            List.of("a", "b", "c"),
            subject -> {
              turns.add(subject);
              return turns.size();
            });

    assertThat(String.join("", turns)).isEqualTo("abc" + "bca" + "cab" + "abc");
    assertThat(samples.keySet()).containsExactly("a", "b", "c");
    assertThat(samples.get("a")).isEqualTo(Sample.of(1, 6, 8, 10));
  }

  @Test
  void theBestPeerIsTheHardestToBeatAndIsNeverTheStorage() {
    Map<Subject, Sample> samples = new HashMap<>();
    samples.put(new Subject("disk", Subject.Role.STORAGE, List.of()), Sample.of(100));
    assertThat(Contest.overBestPeer(Sample.of(30), samples)).isEmpty();

    samples.put(new Subject("slow", Subject.Role.PEER, List.of()), Sample.of(10));
    samples.put(new Subject("quick", Subject.Role.PEER, List.of()), Sample.of(20));
    assertThat(Contest.overBestPeer(Sample.of(30), samples)).hasValue(1.5);
  }

  @Test
  void stolenTimeIsAShareOfTheTimeThatWasNotIdle() {
    Steal before = Steal.parse("cpu  100 0 50 9000 30 0 5 10 0 0");
    Steal after = Steal.parse("cpu  140 5 70 9900 80 5 15 30 0 0");
    assertThat(after.percentSince(before)).isEqualTo(20);
  }
}
