package io.thermocline.engine.block;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Runs the real tools against a front end. In a script, $1, $2... are the arguments. */
public final class Shell {
  public record Result(int exitCode, String output) {}

  private Shell() {}

  public static void assumeInstalled(String... programs) throws Exception {
    for (String program : programs) {
      assumeTrue(attempt("command -v $1", program).exitCode() == 0, program + " is not installed");
    }
  }

  public static Process start(String script, Object... arguments) throws IOException {
    List<String> command = new ArrayList<>(List.of("sh", "-ec", script, "sh"));
    for (Object argument : arguments) {
      command.add(argument.toString());
    }
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().put("LC_ALL", "C");
    builder.environment().merge("PATH", ":/usr/sbin:/sbin", String::concat);
    return builder.start();
  }

  public static Result attempt(String script, Object... arguments) throws Exception {
    Process process = start(script, arguments);
    process.getOutputStream().close();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
    return new Result(process.waitFor(), output);
  }

  /** Returns the output of a script that must succeed. */
  public static String run(String script, Object... arguments) throws Exception {
    Result result = attempt(script, arguments);
    assertThat(result.exitCode()).as("%s said: %s", script, result.output()).isZero();
    return result.output();
  }

  /** Returns the output of a script that must fail. */
  public static String fail(String script, Object... arguments) throws Exception {
    Result result = attempt(script, arguments);
    assertThat(result.exitCode()).as("%s said: %s", script, result.output()).isNotZero();
    return result.output();
  }
}
