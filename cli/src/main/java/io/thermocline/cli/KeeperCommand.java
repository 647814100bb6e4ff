package io.thermocline.cli;

import io.thermocline.engine.keeper.Keeper;
import java.io.IOException;
import java.nio.file.Path;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
    name = "keeper",
    sortOptions = false,
    description = {
      "Holds a node's devices while 'thermocline node' restarts, so that their I/O pauses and does"
          + " not fail.",
      "It needs no privilege, and must run as the same user."
    })
final class KeeperCommand implements Callable<Integer> {
  @Option(
      names = "--socket",
      paramLabel = "PATH",
      required = true,
      description = "Where to listen: the node's --keeper-socket.")
  private Path socket = Path.of("");

  @Option(names = "--check", description = "Only exit with 0 if a keeper answers there.")
  private boolean check;

  /**
   * Runs {@code keeper --socket PATH [--check]} and returns its status, or is empty for any other
   * arguments. The parser would load every command's classes into a process that should be tiny.
   */
  static OptionalInt runIfPlain(String[] args) {
    KeeperCommand command = new KeeperCommand();
    command.check = args.length == 4 && args[3].equals("--check");
    if (args.length != (command.check ? 4 : 3)
        || !args[0].equals("keeper")
        || !args[1].equals("--socket")
        || args[2].startsWith("-")) {
      return OptionalInt.empty();
    }
    command.socket = Path.of(args[2]);
    try {
      return OptionalInt.of(command.call());
    } catch (IOException e) {
      System.err.println("thermocline: " + ErrorLine.describe(e));
      return OptionalInt.of(1);
    }
  }

  @Override
  public Integer call() throws IOException {
    if (check) {
      Keeper.check(socket);
    } else {
      Keeper.run(socket, Keeper.PATIENCE);
    }
    return 0;
  }
}
