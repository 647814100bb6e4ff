package io.thermocline.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.NoSuchFileException;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;
import picocli.CommandLine.Command;

class ThermoclineTest {
  private final StringWriter out = new StringWriter();
  private final StringWriter err = new StringWriter();

  @Command(name = "fail")
  record Failing(Exception failure) implements Callable<Integer> {
    @Override
    public Integer call() throws Exception {
      throw failure;
    }
  }

  private int run(CommandLine command, String... args) {
    return command.setOut(new PrintWriter(out)).setErr(new PrintWriter(err)).execute(args);
  }

  private int fail(Exception failure) {
    return run(Thermocline.commandLine().addSubcommand(new Failing(failure)), "fail");
  }

  @Test
  void printsTheVersionOfTheBuild() {
    assertThat(run(Thermocline.commandLine(), "--version")).isZero();
    assertThat(out.toString()).matches("thermocline \\d+\\.\\d+\\.\\d+\\S*\\R");
  }

  @Test
  void aMistypedCommandGetsOneLineWithASuggestion() {
    assertThat(run(Thermocline.commandLine(), "helb")).isEqualTo(2);
    assertThat(out.toString()).isEmpty();
    assertThat(err.toString()).hasLineCount(1).contains("'helb'", "Did you mean 'help'?");
  }

  @Test
  void aFailureIsOneLineWithNoStackTrace() {
    assertThat(fail(new IOException("the disk is gone.\n  Put it back."))).isEqualTo(1);
    assertThat(err.toString()).isEqualTo("thermocline: the disk is gone. Put it back.\n");
  }

  @Test
  void aBarePathFromTheJdkGetsItsCause() {
    assertThat(fail(new UncheckedIOException(new NoSuchFileException("/a/b")))).isEqualTo(1);
    assertThat(err.toString()).isEqualTo("thermocline: /a/b does not exist\n");
  }
}
