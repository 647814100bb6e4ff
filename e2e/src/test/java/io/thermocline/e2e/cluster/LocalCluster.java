package io.thermocline.e2e.cluster;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** A cluster made by {@code ./thermocline cluster}, under a name that leaves a user's alone. */
record LocalCluster(String name, Path kubeconfig, String kubeletDir) implements Cluster {
  static Optional<String> whyUnavailable() {
    return Run.of("id", "-u").output().equals("0")
            && Files.isWritable(Path.of("/dev/fuse"))
            && Files.isWritable(Path.of("/dev/loop-control"))
        ? Optional.empty()
        : Optional.of("the local cluster needs root, /dev/fuse and loop devices");
  }

  static LocalCluster up(String name, String kubeletDir, String... flags) {
    // An earlier run may have been killed.
    command(name, "down").output();
    List<String> arguments = new ArrayList<>(List.of("up", "--kubelet-dir", kubeletDir));
    arguments.addAll(List.of(flags));
    String printed = command(name, arguments.toArray(String[]::new)).output();
    return new LocalCluster(name, Path.of(printed.lines().toList().getLast()), kubeletDir);
  }

  static Run command(String name, String... arguments) {
    List<String> command = new ArrayList<>(List.of("./thermocline", "cluster"));
    command.addAll(List.of(arguments));
    command.addAll(List.of("--name", name));
    return Run.of(command.toArray());
  }

  @Override
  public Path programs() {
    return kubeconfig.resolveSibling("bin");
  }

  @Override
  public Path values() {
    return kubeconfig.resolveSibling("values.yaml");
  }

  @Override
  public void close() {
    command(name, "down").output();
  }
}
