package io.thermocline.cli.demo;

import io.thermocline.crds.MigrationJobStatus.Phase;
import io.thermocline.crds.units.Quantities;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** A claim becomes a device, a load runs on it, and its hot data moves to the fast pool. */
final class TieringScenario {
  private final Workload workload;
  private final Narrator narrator;
  private final Cancellation cancellation;

  private TieringScenario(Workload workload, PrintWriter out, Cancellation cancellation) {
    this.workload = workload;
    this.narrator = new Narrator(out);
    this.cancellation = cancellation;
  }

  static TieringScenario skewed(long seed, PrintWriter out, Cancellation cancellation) {
    return new TieringScenario(new SkewedLoad(seed), out, cancellation);
  }

  /** Reads the trace at once, so that a bad one is reported before anything starts. */
  static TieringScenario replaying(Path trace, PrintWriter out, Cancellation cancellation)
      throws IOException {
    return new TieringScenario(TraceLoad.read(trace), out, cancellation);
  }

  /** Runs the scenario. However it ends, all that it made is gone by then. */
  TieringReport run() throws IOException {
    narrator.paragraph(
        "Thermocline keeps a volume's hot data on a node's fastest disk. This demo shows it on two"
            + " files, one of them slowed down like a hard disk, so all latencies are simulated. It"
            + " touches no disk and no cluster. Ctrl-C stops it and cleans up.");
    TieringReport report;
    try (Cleanup cleanup = new Cleanup()) {
      DemoCluster cluster = start(cleanup);
      Pod pod = new Pod(provision(cluster), workload, cancellation);
      fill(cluster, pod);
      narrator.step("Running the load");
      workload.description().forEach(narrator::detail);
      LoadWatch watch = new LoadWatch(cluster, pod, workload, narrator);
      watch.run();
      boolean prometheus = cluster.usesPrometheus();
      watch.awaitFirstEnd(cancellation);
      report = report(cluster, watch, verify(pod), prometheus);
    }
    narrator.result(report);
    return report;
  }

  private DemoCluster start(Cleanup cleanup) throws IOException {
    Path folder = cleanup.own(Scratch.create(Manifests.poolBytes(workload))).folder();
    narrator.step(
        "Starting the operator, the node agent and the CSI driver on an embedded API server");
    narrator.item("files, until the end", folder.toString());
    DemoCluster cluster = new DemoCluster(folder, workload, cleanup, cancellation);
    narrator.item(
        "Prometheus",
        cluster
            .prometheus()
            .map(server -> "real, at " + server.uri())
            .orElse("none on the PATH, so the operator goes by the agent's own figures"));
    narrator.item(
        "kernel block device",
        cluster
            .whyNoKernelDevice()
            .map(why -> "none, so the load calls the engine directly (" + why + ")")
            .orElse("real, with direct I/O"));
    return cluster;
  }

  private PodDevice provision(DemoCluster cluster) throws IOException {
    Manifests manifests = cluster.manifests();
    narrator.step("Applying the manifests, with these changes");
    cluster.addPool(manifests.slowPool());
    narrator.item("examples/pools.yaml", manifests.slowPoolChanges());
    if (!startsOnSlowPool()) {
      cluster.addPool(manifests.fastPool());
    }
    narrator.item("", manifests.fastPoolChanges());
    narrator.item("examples/storageclass.yaml", "none");
    narrator.item("examples/claim.yaml", manifests.claimChanges());
    narrator.step("Calling the CSI driver as the provisioner, the attacher and the kubelet would");
    PodDevice device = cluster.provision();
    narrator.detail(
        "CreateVolume, ControllerPublishVolume"
            + (cluster.whyNoKernelDevice().isEmpty()
                ? ", NodeStageVolume, NodePublishVolume"
                : ""));
    return device;
  }

  private void fill(DemoCluster cluster, Pod pod) throws IOException {
    long bytes = workload.fill().stream().mapToLong(Workload.Request::lengthBytes).sum();
    narrator.step("Writing " + Quantities.format(bytes) + " of data");
    narrator.detail(
        startsOnSlowPool()
            ? "The SSD is added after this, so all of it starts on the HDD."
            : "The first of it fills the SSD, and the rest goes to the HDD.");
    pod.fill();
    if (startsOnSlowPool()) {
      cluster.addPool(cluster.manifests().fastPool());
    }
    Optional<PrometheusServer> prometheus = cluster.prometheus();
    if (prometheus.isPresent()) {
      prometheus.get().awaitFirstScrape(cancellation);
    }
  }

  /** A trace does not say in which order its data was first written, so none has a head start. */
  private boolean startsOnSlowPool() {
    return workload instanceof TraceLoad;
  }

  private boolean verify(Pod pod) throws IOException {
    narrator.step("Reading all " + Quantities.format(workload.sizeBytes()) + " back");
    OptionalLong wrong = pod.verify();
    narrator.detail(
        wrong.isPresent()
            ? "The sector at byte " + wrong.getAsLong() + " was not what had been written there."
            : "Every byte is what was last written there, and so was every read of the load.");
    return wrong.isEmpty();
  }

  private static TieringReport report(
      DemoCluster cluster, LoadWatch watch, boolean verified, boolean prometheus) {
    List<TieringReport.Job> jobs = watch.jobs().stream().map(TieringReport.Job::of).toList();
    return new TieringReport(
        (int) jobs.stream().filter(job -> job.phase() == Phase.SUCCEEDED).count(),
        (int) jobs.stream().filter(job -> job.phase() == Phase.FAILED).count(),
        verified,
        watch.before().meanLatencyMicros(),
        watch.after().meanLatencyMicros(),
        cluster.manifests().slowPool().getSpec().simulate != null,
        watch.before().fastShare(),
        watch.after().fastShare(),
        watch.whole().requests(),
        jobs.stream().mapToLong(TieringReport.Job::movedBytes).sum(),
        prometheus,
        cluster.whyNoKernelDevice().isEmpty(),
        jobs);
  }
}
