package io.thermocline.e2e.benchmark;

import io.thermocline.e2e.keeper.NodeProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Two nodes side by side, one with an idle volume and one with twenty. */
final class IdlePart {
  private static final int MANY = 20;
  private static final long VOLUME_BYTES = 8 * Settings.MIB;

  /** The JVM's own threads, for compiling and for HTTP, come and go. */
  private static final int SPARE_THREADS = 4;

  /** Spare workers leave in the first minute, and Java still compiles the agent's chores. */
  private static final String EARLY = "CPU in the period before";

  private IdlePart() {}

  static void run(Bench bench) throws Exception {
    Nodes nodes = new Nodes(bench.scope());
    Proc one = nodeWith(1, bench, nodes);
    Proc many = nodeWith(MANY, bench, nodes);
    long millis = Math.round(bench.settings().idleSeconds * 1000);
    bench.progress().accept("waiting");
    Thread.sleep(millis);
    List<Use> early = watch(List.of(one, many), millis);
    List<Use> settled = watch(List.of(one, many), millis);
    Use few = settled.getFirst();
    Use all = settled.getLast();
    Section section = bench.section();
    few.addTo(section, "1 volume");
    all.addTo(section, MANY + " volumes");
    section.add(EARLY, "% of a core", "1 volume", Sample.of(early.getFirst().cpuPercent()));
    section.add(EARLY, "% of a core", MANY + " volumes", Sample.of(early.getLast().cpuPercent()));
    section.judge(Verdict.under(1, Target.IDLE, "% of a core, with 20 volumes", all.cpuPercent()));
    section.judge(
        Verdict.atMost(
            SPARE_THREADS,
            Target.IDLE,
            "threads with 20 volumes, less those with 1",
            all.threads() - few.threads()));
    section.judge(
        Verdict.atMost(
            MemoryPart.RESIDENT_MEBIBYTES,
            Target.MEMORY,
            "MiB resident, idle with 20 volumes",
            all.mebibytes()));
    section.note(
        "Each volume is attached and was written whole. The nodes were then left alone, with no scrape, for three periods of %.0f s. The figures are those of the last.",
        millis / 1000.0);
  }

  private static List<Use> watch(List<Proc> nodes, long millis) throws Exception {
    List<Double> before = new ArrayList<>();
    for (Proc node : nodes) {
      before.add(node.cpuSeconds());
    }
    long startNanos = System.nanoTime();
    Thread.sleep(millis);
    double seconds = (System.nanoTime() - startNanos) / 1e9;
    List<Use> uses = new ArrayList<>();
    for (int index = 0; index < nodes.size(); index++) {
      uses.add(Use.of(nodes.get(index), before.get(index), seconds));
    }
    return uses;
  }

  private record Use(double cpuPercent, double threads, double mebibytes) {
    static Use of(Proc node, double cpuSecondsBefore, double seconds) throws IOException {
      return new Use(
          100 * (node.cpuSeconds() - cpuSecondsBefore) / seconds,
          (double) node.threads(),
          node.residentMebibytes());
    }

    void addTo(Section section, String subject) {
      section.add("CPU", "% of a core", subject, Sample.of(cpuPercent));
      section.add("threads", "count", subject, Sample.of(threads));
      section.add("resident", "MiB", subject, Sample.of(mebibytes));
    }
  }

  private static Proc nodeWith(int volumes, Bench bench, Nodes nodes) throws Exception {
    NodeProcess node = nodes.start("with-" + volumes, 2 * MANY * VOLUME_BYTES);
    List<String> jobs = new ArrayList<>();
    for (int i = 0; i < volumes; i++) {
      Path device = nodes.volume(node, node.name + "-" + i, VOLUME_BYTES, 1);
      jobs.addAll(bench.fio().job(Load.WRITE_SEQ, new Fio.Place(device, false, 0, VOLUME_BYTES)));
      jobs.add("--end_fsync=1");
    }
    bench.fio().start(Duration.ZERO, jobs).results();
    return new Proc(node.pid());
  }
}
