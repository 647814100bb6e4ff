package io.thermocline.engine.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

final class OptionsTest {

  @ParameterizedTest
  @CsvSource({
    "25+36, false",
    "25.0.2+10-LTS, false",
    "25.0.3+9-LTS, true",
    "26, false",
    "26.0.1, true",
    "27, true"
  })
  void fibersNeedAJavaThatLosesNoWakeUp(String version, boolean sound) {
    assertThat(Options.wakesFibers(Runtime.Version.parse(version))).isEqualTo(sound);
  }
}
