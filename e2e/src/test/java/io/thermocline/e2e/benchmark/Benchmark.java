package io.thermocline.e2e.benchmark;

import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The command: runs the parts one after another, and prints the report. */
@Command(
    name = "e2e/benchmark",
    sortOptions = false,
    description = {
      "Measures Thermocline's data path beside its backing storage and its peers, and holds the ratios against the targets. Most parts need root.",
      "It exits with 1 if a part fails or none can run. A missed target is no failure."
    })
public final class Benchmark implements Callable<Integer> {
  @Spec private CommandSpec spec;
  @Mixin private Settings settings = new Settings();

  @Option(names = "--json", description = "Print one JSON object, with every round's value.")
  private boolean json;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      description = "Show this help.")
  @SuppressWarnings("unused") // Picocli reads it.
  private boolean help;

  private volatile boolean stopping;

  public static void main(String[] arguments) {
    Benchmark benchmark = new Benchmark();
    Thread main = Thread.currentThread();
    CompletableFuture<Void> cleared = new CompletableFuture<>();
    Runnable stop =
        () -> {
          benchmark.stopping = true;
          main.interrupt();
          cleared.join();
        };
    Runtime.getRuntime().addShutdownHook(new Thread(stop));
    int status;
    try {
      status = new CommandLine(benchmark).execute(arguments);
    } finally {
      cleared.complete(null);
    }
    System.exit(status);
  }

  @Override
  public Integer call() throws IOException {
    Optional<String> mistake = settings.mistake();
    if (mistake.isPresent()) {
      throw new ParameterException(spec.commandLine(), mistake.get());
    }
    Report report = new Report(Machine.describe(settings), new ArrayList<>());
    boolean failed = false;
    for (Part part : EnumSet.copyOf(settings.parts)) {
      if (!stopping) {
        report.parts().add(new Section(part));
        failed |= !run(report.parts().getLast());
      }
    }
    PrintWriter out = spec.commandLine().getOut();
    out.println(json ? report.json() : report.markdown());
    out.flush();
    return failed || report.parts().stream().allMatch(part -> part.figures().isEmpty()) ? 1 : 0;
  }

  /** Returns false if the part has failed. */
  private boolean run(Section section) {
    Part part = section.part();
    long startNanos = System.nanoTime();
    Consumer<String> progress = what -> spec.commandLine().getErr().println(part + ": " + what);
    try (Scope scope = new Scope(settings.dir)) {
      Optional<String> obstacle = part.obstacle();
      if (obstacle.isPresent()) {
        section.note("Skipped: %s.", obstacle.get());
        progress.accept(section.notes().getLast());
        return true;
      }
      progress.accept("setting up");
      scope.makeFolders();
      Steal before = Steal.sinceBoot();
      part.run(new Bench(settings, scope, new Fio(scope), section, progress));
      double stolen = Steal.sinceBoot().percentSince(before);
      if (stolen >= 1) {
        section.note("The host withheld %.0f%% of the processor time that was wanted.", stolen);
      }
    } catch (Exception | AssertionError e) {
      section.note("%s", stopping ? "Stopped by a signal." : "Failed: " + e);
      Stream.of(e.getSuppressed()).forEach(also -> section.note("Also: %s", also));
      progress.accept(section.notes().getLast());
      if (System.getenv("THERMOCLINE_DEBUG") != null) {
        e.printStackTrace(spec.commandLine().getErr());
      }
      return false;
    }
    progress.accept(
        "done in " + Duration.ofNanos(System.nanoTime() - startNanos).toSeconds() + " s");
    return true;
  }
}
