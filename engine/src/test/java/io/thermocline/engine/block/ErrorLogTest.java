package io.thermocline.engine.block;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.util.List;
import org.junit.jupiter.api.Test;

class ErrorLogTest {
  @Test
  void aRepeatedErrorIsCountedAndANewOneIsLogged() {
    ByteArrayOutputStream log = new ByteArrayOutputStream();
    PrintStream stderr = System.err;
    System.setErr(new PrintStream(log, true, UTF_8));
    try {
      ErrorLog errors = new ErrorLog("ledger");
      for (int offset = 0; offset < 1000; offset++) {
        errors.record("read", new IOException("bad sector at " + offset));
      }
      errors.record("write", new NoSpaceException("full"));
      errors.logTotals();
    } finally {
      System.setErr(stderr);
    }
    List<String> lines = log.toString(UTF_8).lines().filter(l -> l.contains("ledger")).toList();
    assertThat(lines).hasSize(3);
    assertThat(lines.get(0)).contains("read failed: bad sector at 0");
    assertThat(lines.get(1)).contains("write failed: full");
    assertThat(lines.get(2)).contains("1000 times", "bad sector");
  }
}
