package io.thermocline.e2e.keeper;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.fabric8.kubernetes.api.model.Quantity;
import io.fabric8.kubernetes.client.KubernetesClient;
import io.thermocline.crds.StoragePool;
import io.thermocline.crds.StoragePoolSpec;
import io.thermocline.engine.attach.Attachments;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.AfterTestExecutionCallback;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/**
 * Nodes that run the real commands, on the real kernel, under a {@link ControlPlane}. The test does
 * the kubelet's part.
 */
@Tag("stress")
@Execution(ExecutionMode.CONCURRENT)
abstract class RealNodes {
  @TempDir Path folder;
  KubernetesClient client;
  ApiGate gate;

  private ControlPlane controlPlane;
  private final List<NodeProcess> nodes = new ArrayList<>();
  private final List<Process> scripts = new ArrayList<>();
  private final Deque<AutoCloseable> running = new ArrayDeque<>();

  @RegisterExtension
  final AfterTestExecutionCallback showLogs =
      test ->
          test.getExecutionException()
              .ifPresent(_ -> nodes.forEach(n -> System.err.println(n.name + ":\n" + n.log())));

  @BeforeEach
  final void startControlPlane() throws Exception {
    assumeTrue(Attachments.whyUnavailable().isEmpty(), "needs root, /dev/fuse and loop devices");
    assumeTrue(
        succeeds("command -v fio && command -v mkfs.ext4 && command -v mkfs.xfs"),
        "needs fio, mkfs.ext4 and mkfs.xfs");
    controlPlane = own(new ControlPlane());
    controlPlane.start(folder);
    client = controlPlane.client();
    gate = own(new ApiGate(controlPlane.apiPort()));
  }

  @AfterEach
  final void leaveNothing() throws Exception {
    for (Process script : scripts) {
      script.descendants().forEach(ProcessHandle::destroyForcibly);
      script.destroyForcibly();
    }
    for (NodeProcess node : nodes) {
      node.killBoth();
    }
    for (Process script : scripts) {
      script.waitFor();
    }
    for (String mount : mounts().reversed()) {
      sh("umount -c -l $1", mount);
    }
    for (NodeProcess node : nodes) {
      node.clear();
    }
    while (!running.isEmpty()) {
      running.pop().close();
    }
  }

  /** Has it closed once the nodes have ended. */
  <T extends AutoCloseable> T own(T part) {
    running.push(part);
    return part;
  }

  /** One whose keeper runs, with file pools of 2 GiB named after it and these. */
  NodeProcess node(String name, String... pools) throws Exception {
    NodeProcess node =
        new NodeProcess(name, folder.resolve(name), gate.port(), client.getNamespace());
    nodes.add(node);
    for (String suffix : pools) {
      StoragePool pool = pool(node, suffix);
      pool.getSpec().file =
          new StoragePoolSpec.File(node.folder.resolve(suffix).toString(), new Quantity("2Gi"));
      client.resource(pool).create();
    }
    node.startKeeper();
    return node;
  }

  static StoragePool pool(NodeProcess node, String suffix) {
    StoragePool pool = new StoragePool();
    pool.getMetadata().setName(node.name + "-" + suffix);
    pool.getSpec().node = node.name;
    return pool;
  }

  static void start(NodeProcess... some) throws Exception {
    for (NodeProcess node : some) {
      node.start();
    }
    for (NodeProcess node : some) {
      node.awaitReady();
    }
  }

  Claim claim(NodeProcess node, String id, String type) {
    return controlPlane.claim(node, id, type);
  }

  List<String> mounts() throws IOException {
    return Files.readAllLines(Path.of("/proc/self/mountinfo")).stream()
        .map(line -> line.split(" ", -1)[4])
        .filter(point -> point.startsWith(folder + "/"))
        .toList();
  }

  static ConditionFactory await() {
    return Awaitility.await().pollInterval(Duration.ofMillis(25)).atMost(Duration.ofMinutes(2));
  }

  /** A script that ends with the test at the latest. */
  record Script(Process process, Path output) {
    boolean succeeds() throws InterruptedException {
      assertThat(process.waitFor(2, TimeUnit.MINUTES)).as("the script has ended").isTrue();
      return process.exitValue() == 0;
    }

    String result() throws Exception {
      boolean succeeded = succeeds();
      String said = Files.readString(output).strip();
      assertThat(succeeded).as(said).isTrue();
      return said;
    }
  }

  synchronized Script background(String script, Object... arguments) throws IOException {
    List<String> command =
        new ArrayList<>(List.of("sh", "-ec", "PATH=$PATH:/usr/sbin:/sbin; " + script, "sh"));
    for (Object argument : arguments) {
      command.add(argument.toString());
    }
    Path output = folder.resolve("output-" + scripts.size());
    scripts.add(
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start());
    return new Script(scripts.getLast(), output);
  }

  String sh(String script, Object... arguments) throws Exception {
    return background(script, arguments).result();
  }

  boolean succeeds(String script, Object... arguments) throws Exception {
    return background(script, arguments).succeeds();
  }
}
