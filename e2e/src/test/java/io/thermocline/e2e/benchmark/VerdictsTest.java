package io.thermocline.e2e.benchmark;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import picocli.CommandLine;

class VerdictsTest {
  @ParameterizedTest
  @CsvSource({
    "AT_LEAST, 1, true", "AT_LEAST, 0.999, false", "AT_LEAST, Infinity, false",
    "AT_MOST, 1, true", "AT_MOST, 1.001, false", "AT_MOST, NaN, false",
    "UNDER, 0.999, true", "UNDER, 1, false"
  })
  void aValueIsHeldAgainstItsLimitUnrounded(Verdict.Bound bound, double value, boolean met) {
    assertThat(new Verdict(Target.MOVE, "a figure", value, bound, 1).met()).isEqualTo(met);
  }

  @ParameterizedTest
  @CsvSource({
    "READ_1, 0.6, 2",
    "WRITE_32, 0.6, 2",
    "WRITE_SEQ, 0.8, 1",
    "FSYNC, 0.5, 1",
    "FIRST_SEQ, 0.5, 1"
  })
  void eachLoadHasItsOwnLimitAndOnlyRandomOnesMustBeatThePeers(
      Load load, double least, int verdicts) {
    assertThat(BlockPart.verdicts(load, least, OptionalDouble.of(1.3)))
        .hasSize(verdicts)
        .allMatch(Verdict::met);
    assertThat(BlockPart.verdicts(load, least - 0.01, OptionalDouble.of(1.29)))
        .noneMatch(Verdict::met);
  }

  @Test
  void theTablesShowRatiosMissesAndWhatWasNotMeasured() {
    Section section = new Section(Part.COPY);
    Map<String, Sample> samples = new LinkedHashMap<>();
    samples.put("copy", Sample.of(1000, 2000, 4000));
    samples.put("job", Sample.of(500, 1500, 1000));
    section.compare("all", "MiB/s", samples);
    section.judge(Verdict.atLeast(0.7, Target.MOVE, "to a copy", 0.5));

    assertThat(new Report(Map.of(), List.of(section)).markdown().lines())
        .contains(
            "| | copy | job |",
            "| all, MiB/s | 2,000 (1,000–4,000) | 1,000 (500–1,500) **0.50** |",
            "| an unthrottled move | to a copy | 0.50 | at least 0.70 | **missed** |",
            "| memory |  |  |  | not measured |");
  }

  @ParameterizedTest
  @CsvSource({
    "--rounds, 0",
    "--seconds, NaN",
    "--size, 5Mi",
    "--size, much",
    "--only, all",
    "--loads, x",
    "--dir, /dev/null"
  })
  void aBadOptionIsNamed(String option, String value) {
    StringWriter errors = new StringWriter();

    int status =
        new CommandLine(new Benchmark()).setErr(new PrintWriter(errors)).execute(option, value);

    assertThat(status).isEqualTo(2);
    assertThat(errors.toString().lines().findFirst().orElseThrow()).contains(option);
  }
}
