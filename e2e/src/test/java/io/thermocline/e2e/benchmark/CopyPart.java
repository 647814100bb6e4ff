package io.thermocline.e2e.benchmark;

import io.fabric8.kubernetes.api.model.Quantity;
import io.thermocline.crds.TieringPolicy;
import io.thermocline.e2e.keeper.NodeProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** A MigrationJob with no limit that it could reach, beside dd. */
final class CopyPart {
  private static final String PLAIN = "plain copy";
  private static final String JOB = "MigrationJob";

  private CopyPart() {}

  static void run(Bench bench) throws Exception {
    long bytes = 2 * bench.settings().bytes;
    long poolBytes = bytes + bench.settings().bytes / 2 + 16 * Settings.MIB;
    Path data = bench.scope().data();
    Nodes nodes = new Nodes(bench.scope());
    TieringPolicy policy = new TieringPolicy();
    policy.getMetadata().setName("unthrottled");
    policy.getSpec().dryRun = true;
    policy.getSpec().migration.maxBytesPerSecond = new Quantity("1Ti");
    nodes.client().resource(policy).create();
    // Like disks, neither the pools nor the copy's files have holes.
    for (String pool : List.of("one", "two")) {
      copy(bench, Path.of("/dev/zero"), data.resolve(pool), poolBytes, "fullblock");
    }
    NodeProcess node =
        nodes.start(nodes.pool("a", "one", poolBytes), nodes.pool("a", "two", poolBytes));
    bench.filled(new Fio.Place(nodes.volume(node, "volume", bytes, 1), false, 0, bytes));
    List<Path> files = new ArrayList<>();
    for (String name : List.of("copy-one", "copy-two")) {
      files.add(
          bench
              .filled(new Fio.Place(bench.scope().sparseFile(name, bytes), false, 0, bytes))
              .path());
    }
    Jobs jobs = new Jobs(nodes.client(), node, "volume", "one", "two");
    // The first also gathers the volume on one pool.
    jobs.moveOver();
    jobs.moveOver();

    Map<String, Sample> samples =
        bench.rounds(
            List.of(PLAIN, JOB),
            subject -> {
              // Like the job, the copy goes to and fro.
              if (subject.equals(PLAIN)) {
                Collections.reverse(files);
              }
              Duration time =
                  subject.equals(PLAIN)
                      ? copy(bench, files.getFirst(), files.getLast(), bytes, "direct")
                      : move(jobs, bytes);
              return (double) bytes / Settings.MIB / (time.toNanos() / 1e9);
            });
    bench.section().compare(bytes / Settings.MIB + " MiB", "MiB/s", samples);
    bench
        .section()
        .judge(
            Verdict.atLeast(
                0.7, Target.MOVE, "to a plain copy", samples.get(JOB).over(samples.get(PLAIN))));
    bench
        .section()
        .note(
            "The job is timed from its admission to its success in the API. The copy is dd with 4 MiB blocks, direct I/O and a final fsync, between two files beside the pools.");
  }

  private static Duration move(Jobs jobs, long bytes) throws Exception {
    long before = jobs.movedBytes();
    Duration time = jobs.moveOver();
    if (jobs.movedBytes() - before != bytes) {
      throw new IOException(
          "a job moved %d of %d bytes".formatted(jobs.movedBytes() - before, bytes));
    }
    return time;
  }

  private static Duration copy(Bench bench, Path from, Path to, long bytes, String inputFlag)
      throws Exception {
    long startNanos = System.nanoTime();
    Programs.start(
            bench.scope(),
            List.of(
                "dd",
                "if=" + from,
                "of=" + to,
                "bs=4M",
                "count=" + bytes,
                "iflag=count_bytes," + inputFlag,
                "oflag=direct",
                "conv=notrunc,fsync"))
        .awaitSuccess(Duration.ofSeconds(bytes >> 23));
    return Duration.ofNanos(System.nanoTime() - startNanos);
  }
}
