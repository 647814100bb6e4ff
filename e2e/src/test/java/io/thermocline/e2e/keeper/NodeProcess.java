package io.thermocline.e2e.keeper;

import static io.thermocline.e2e.keeper.RealNodes.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.csi.protocol.SocketClient;
import io.thermocline.csi.v1.NodeGrpc;
import io.thermocline.csi.v1.NodeGrpc.NodeBlockingStub;
import io.thermocline.engine.attach.Attachments;
import io.thermocline.engine.fuse.FuseMount;
import io.thermocline.engine.keeper.Keeper;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ProcessBuilder.Redirect;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;

/** A keeper and a series of {@code thermocline node}s, each a process of its own. */
public final class NodeProcess {
  /** Below the ports that the kernel hands out, so none is taken while its owner restarts. */
  private static final AtomicInteger PORTS = new AtomicInteger(21_000);

  public final String name;
  final Path folder;

  /** What the next node's command is run by. */
  public List<String> wrapper = List.of();

  /** For the next node's Java, beside those that the launcher gives it. */
  public List<String> javaOptions = List.of();

  private final int httpPort = freePort();
  private final int peerPort = freePort();
  private Process keeper;
  private Process node;
  private SocketClient kubelet;

  public NodeProcess(String name, Path folder, int apiPort, String namespace) throws IOException {
    this.name = name;
    this.folder = Files.createDirectories(folder);
    Files.writeString(
        folder.resolve("kubeconfig"),
        """
        current-context: c
        contexts: [{name: c, context: {cluster: c, user: u, namespace: %s}}]
        clusters: [{name: c, cluster: {server: "http://127.0.0.1:%d"}}]
        users: [{name: u, user: {token: t}}]
        """
            .formatted(namespace, apiPort));
  }

  static int freePort() throws IOException {
    while (true) {
      try (ServerSocket trial =
          new ServerSocket(PORTS.getAndIncrement(), 1, InetAddress.ofLiteral("127.0.0.1"))) {
        return trial.getLocalPort();
      } catch (BindException _) {
        // Somebody else's.
      }
    }
  }

  public void startKeeper() throws Exception {
    Path socket = folder.resolve("keeper.sock");
    keeper = launch(List.of(), List.of(), "keeper", "--socket", socket.toString());
    await().ignoreExceptions().untilAsserted(() -> Keeper.check(socket));
  }

  public void start() throws Exception {
    node =
        launch(
            wrapper,
            javaOptions,
            "node",
            "--node-name=" + name,
            "--advertise=127.0.0.1",
            "--listen=127.0.0.1",
            "--grpc-port=0",
            "--http-port=" + httpPort,
            "--peer-port=" + peerPort,
            "--no-find-disks",
            "--no-register",
            "--csi-socket=" + folder.resolve("csi.sock"),
            "--keeper-socket=" + folder.resolve("keeper.sock"));
  }

  private Process launch(List<String> prefix, List<String> options, String... arguments)
      throws Exception {
    List<String> command = new ArrayList<>(prefix);
    command.addAll(Launcher.command(options, arguments));
    ProcessBuilder builder = new ProcessBuilder(command);
    // Nothing of the caller's environment may lead the child to another cluster.
    builder.environment().clear();
    builder.environment().put("PATH", "/usr/sbin:/usr/bin:/sbin:/bin");
    builder.environment().put("KUBECONFIG", folder.resolve("kubeconfig").toString());
    return builder
        .redirectErrorStream(true)
        .redirectOutput(Redirect.appendTo(folder.resolve("log").toFile()))
        .start();
  }

  /** Until it has joined the cluster, and takes the kubelet's calls. */
  public void awaitReady() {
    await()
        .failFast(() -> assertThat(node.isAlive()).as(this::log).isTrue())
        .ignoreExceptionsInstanceOf(IOException.class)
        .until(() -> get("/readyz").startsWith("ok") && Files.exists(folder.resolve("csi.sock")));
  }

  String get(String path) throws IOException {
    try (InputStream in = URI.create("http://127.0.0.1:" + httpPort + path).toURL().openStream()) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    }
  }

  /** The sum of a metric's samples, or of those with these labels, each like {@code op="read"}. */
  public double metric(String metric, String... labels) throws IOException {
    List<String> samples =
        get("/metrics").lines().filter(line -> line.startsWith(metric + "{")).toList();
    assertThat(samples).as(metric).isNotEmpty();
    return samples.stream()
        .filter(line -> Stream.of(labels).allMatch(line::contains))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }

  synchronized <T> T call(Function<NodeBlockingStub, T> call) {
    if (kubelet == null) {
      kubelet = SocketClient.connect(folder.resolve("csi.sock"));
    }
    return call.apply(
        NodeGrpc.newBlockingStub(kubelet.channel())
            .withWaitForReady()
            .withDeadlineAfter(1, TimeUnit.MINUTES));
  }

  public long pid() {
    return node.pid();
  }

  public int peerPort() {
    return peerPort;
  }

  /** Of the keeper and the node, as far as they have been started. */
  public List<Long> pids() {
    return Stream.of(keeper, node).filter(Objects::nonNull).map(Process::pid).toList();
  }

  void kill() throws InterruptedException {
    node.destroyForcibly();
    awaitExit();
  }

  /** As for an upgrade. */
  void terminate() throws InterruptedException {
    node.destroy();
    assertThat(awaitExit()).as(this::log).isZero();
  }

  int awaitExit() throws InterruptedException {
    assertThat(node.waitFor(1, TimeUnit.MINUTES)).as("the node has ended").isTrue();
    if (kubelet != null) {
      kubelet.close();
      kubelet = null;
    }
    return node.exitValue();
  }

  void killKeeper() throws InterruptedException {
    keeper.destroyForcibly().waitFor();
  }

  long devicesInKeeper() throws IOException {
    try (Stream<Path> descriptors = Files.list(Path.of("/proc/" + keeper.pid() + "/fd"))) {
      return descriptors.filter(NodeProcess::isFuse).count();
    }
  }

  private static boolean isFuse(Path descriptor) {
    try {
      return Files.readSymbolicLink(descriptor).equals(FuseMount.DEVICE);
    } catch (IOException closedMeanwhile) {
      return false;
    }
  }

  /** Fails every device, which frees whoever waits for one. */
  public void killBoth() throws InterruptedException {
    if (keeper != null) {
      killKeeper();
    }
    if (node != null) {
      kill();
    }
  }

  /** After {@link #killBoth}: takes away the mounts and loop devices that they have left. */
  public void clear() throws IOException {
    new Attachments(folder.resolve("state/devices")).close();
  }

  public String log() {
    try {
      return Files.readString(folder.resolve("log"));
    } catch (IOException e) {
      return e.toString();
    }
  }
}
