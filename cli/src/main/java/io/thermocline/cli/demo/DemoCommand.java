package io.thermocline.cli.demo;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.thermocline.cli.StopSignal;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Runs a scenario, and prints its outcome for people or as JSON. */
@Command(
    name = "demo",
    description = {
      "Show hot data moving to a fast pool, with no cluster and no spare disk.",
      "It uses prometheus if that is on the PATH, and a kernel block device if it runs as root."
          + " Its files go under TMPDIR, or /var/tmp, and are removed at the end."
    })
public final class DemoCommand implements Callable<Integer> {
  private static final int STOPPED_BY_SIGNAL = 130;

  enum Scenario {
    TIERING;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  @Spec
  @SuppressWarnings("NullAway.Init")
  private CommandSpec spec;

  @Option(
      names = "--scenario",
      paramLabel = "NAME",
      description = "What to show: ${COMPLETION-CANDIDATES}.")
  private Scenario scenario = Scenario.TIERING;

  @Option(
      names = "--trace",
      paramLabel = "FILE",
      description = "Replay this trace (MSR CSV; plain, gzip or xz) in place of the skewed load.")
  private @Nullable Path trace;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "Chooses the skewed load's hot data and requests (default: ${DEFAULT-VALUE}).")
  private long seed = 1;

  @Option(
      names = "--json",
      description = "Print the outcome as one JSON object, and the commentary on stderr.")
  private boolean json;

  @Override
  public Integer call() throws IOException {
    quietLogs();
    CommandLine command = spec.commandLine();
    PrintWriter commentary = json ? command.getErr() : command.getOut();
    Cancellation cancellation = cancelledBySignal();
    TieringReport report;
    try {
      report =
          trace == null
              ? TieringScenario.skewed(seed, commentary, cancellation).run()
              : TieringScenario.replaying(trace, commentary, cancellation).run();
    } catch (IOException | RuntimeException e) {
      // Ctrl-C also reaches the child processes, so it may show as any failure.
      if (!cancellation.isCancelled()) {
        throw e;
      }
      Throwable[] leftovers = e.getSuppressed();
      command
          .getErr()
          .println(
              "thermocline: "
                  + (leftovers.length > 0 ? leftovers[0].getMessage() : "the demo was stopped"));
      command.getErr().flush();
      return STOPPED_BY_SIGNAL;
    }
    if (json) {
      command
          .getOut()
          .println(new ObjectMapper().writeValueAsString(Map.of(scenario.toString(), report)));
      command.getOut().flush();
    }
    if (!report.verified()) {
      throw new IOException("the volume returned data that was not written to it");
    }
    return ExitCode.OK;
  }

  /** The commentary says what the roles would log, and the agent's stop is no cause for alarm. */
  private static void quietLogs() {
    Properties settings = System.getProperties();
    settings.putIfAbsent("org.slf4j.simpleLogger.log.io.thermocline", "warn");
    settings.putIfAbsent("org.slf4j.simpleLogger.log.io.thermocline.agent.Api", "error");
  }

  private static Cancellation cancelledBySignal() {
    StopSignal signal = StopSignal.listen();
    Cancellation cancellation = new Cancellation();
    Thread.ofVirtual()
        .start(
            () -> {
              try {
                signal.await();
                cancellation.cancel();
              } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
              }
            });
    return cancellation;
  }
}
