package io.thermocline.crds.units;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.fabric8.kubernetes.api.model.Quantity;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UnitsTest {
  @ParameterizedTest
  @CsvSource({
    "1ms,PT0.001S",
    "500us,PT0.0005S",
    "1.5s,PT1.5S",
    "1h30m,PT1H30M",
    "0s,PT0S",
    "7ns,PT0.000000007S"
  })
  void parsesDurations(String text, Duration expected) {
    assertThat(Durations.parse(text)).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "5", "1d", "-1s", "1 s", "ms", "99999999999h"})
  void refusesOtherDurations(String text) {
    assertThatThrownBy(() -> Durations.parse(text))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("\"" + text + "\"");
  }

  @ParameterizedTest
  @CsvSource({"0.00812,8.1ms", "0.000123,120us", "0.000999,1ms", "2.5,2.5s", "0,0us"})
  void formatsLatencies(double seconds, String expected) {
    assertThat(Durations.formatLatency(seconds)).isEqualTo(expected);
  }

  @ParameterizedTest
  @CsvSource({"100Mi,104857600", "1G,1000000000", "4096,4096", "1.5Ki,1536", "100m,1"})
  void parsesSizes(String text, long expected) {
    assertThat(Quantities.bytes(new Quantity(text))).isEqualTo(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"100MB", "lots", "-1Mi", "9Ei", "1e200"})
  void refusesOtherSizes(String text) {
    assertThatThrownBy(() -> Quantities.bytes(new Quantity(text)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("is not a size");
  }

  @ParameterizedTest
  @CsvSource({"0,0", "1023,1023", "1024,1Ki", "1610612736,1.5Gi", "9223372036854775807,8Ei"})
  void formatsSizes(long bytes, String expected) {
    assertThat(Quantities.format(bytes)).isEqualTo(expected);
  }
}
