package io.thermocline.cli.cluster;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** Runs the checkout's cluster script on one cluster. */
final class ClusterScript {
  /** The checkout's launcher sets this. */
  private static final String CHECKOUT = "thermocline.checkout";

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description = "Which cluster, to have several at once (default: ${DEFAULT-VALUE}).")
  private String name = "local";

  /** Returns the script's exit status. It prints its own messages. */
  int run(String action, String... arguments) throws IOException, InterruptedException {
    String checkout = System.getProperty(CHECKOUT);
    if (checkout == null) {
      throw new IOException(
          "the local cluster is built from the sources; run ./thermocline in a checkout");
    }
    // However this process ends, a script that is half-way is told, and clears up after itself.
    List<String> command = new ArrayList<>(List.of("setpriv", "--pdeathsig", "TERM"));
    command.addAll(List.of(Path.of(checkout, "e2e/cluster/cluster").toString(), action, name));
    command.addAll(List.of(arguments));
    Process script = new ProcessBuilder(command).inheritIO().start();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(script)));
    return script.waitFor();
  }

  private static void stop(Process script) {
    script.destroy();
    script.onExit().join();
  }
}
