package io.thermocline.e2e.cluster;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.BindMode;
import org.testcontainers.containers.Container.ExecResult;
import org.testcontainers.k3s.K3sContainer;
import org.testcontainers.utility.DockerImageName;
import org.testcontainers.utility.MountableFile;

/** One K3s node in Docker. It pulls the chart's own sidecar images. This has never been run. */
record K3sCluster(K3sContainer k3s, Path programs, Path kubeconfig, Path values)
    implements Cluster {
  private static final String NODE = "node1";

  static boolean available() {
    return DockerClientFactory.instance().isDockerAvailable();
  }

  static K3sCluster up() throws IOException, InterruptedException {
    Path folder = Files.createDirectories(Run.CHECKOUT.resolve("e2e/target/k3s"));
    Path programs = Path.of(Run.of("e2e/cluster/cluster", "programs").output());
    K3sContainer k3s = new K3sContainer(DockerImageName.parse("rancher/k3s:v1.34.1-k3s1"));
    k3s.withCommand(
            "server", "--disable=traefik", "--tls-san=" + k3s.getHost(), "--node-name=" + NODE)
        // A container's own /dev lacks the loop devices made after its start.
        .withFileSystemBind("/dev", "/dev", BindMode.READ_WRITE)
        // K3s imports the archives in this folder as it starts.
        .withCopyFileToContainer(
            MountableFile.forHostPath(buildImages(programs, folder)),
            "/var/lib/rancher/k3s/agent/images/thermocline.tar")
        .withStartupTimeout(Duration.ofMinutes(5))
        .start();
    // Bidirectional mount propagation needs this, and Docker's mounts are private.
    ExecResult shared = k3s.execInContainer("mount", "--make-rshared", "/");
    if (shared.getExitCode() != 0) {
      k3s.stop();
      throw new IOException("cannot make K3s's mounts shared: " + shared.getStderr());
    }
    String pools = Files.readString(Run.CHECKOUT.resolve("e2e/cluster/pools.yaml"));
    return new K3sCluster(
        k3s,
        programs,
        Files.writeString(folder.resolve("kubeconfig"), k3s.getKubeConfigYaml()),
        Files.writeString(folder.resolve("values.yaml"), "pools:\n" + pools.replace("NODE", NODE)));
  }

  private static Path buildImages(Path programs, Path folder) {
    Path archive = folder.resolve("images.tar");
    String script =
        """
        set -e
        recipes=e2e/cluster/images
        docker build -t localhost/thermocline:local .
        docker build -t localhost/workload:local -f $recipes/workload.Dockerfile $recipes
        docker build -t localhost/prometheus:local -f $recipes/prometheus.Dockerfile $recipes
        docker build -t localhost/csi-sanity:local -f $recipes/program.Dockerfile --build-arg PROGRAM=csi-sanity "$1"
        docker save -o "$2" localhost/{thermocline,workload,prometheus,csi-sanity}:local
        """;
    Run.of("bash", "-c", script, "build", programs, archive).output();
    return archive;
  }

  @Override
  public String kubeletDir() {
    return "/var/lib/kubelet";
  }

  @Override
  public void close() {
    k3s.stop();
  }
}
