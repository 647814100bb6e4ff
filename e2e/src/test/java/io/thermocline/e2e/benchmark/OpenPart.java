package io.thermocline.e2e.benchmark;

import io.thermocline.agentapi.MetricNames;
import io.thermocline.e2e.keeper.Launcher;
import io.thermocline.e2e.keeper.NodeProcess;
import io.thermocline.engine.pool.FullPool;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** How long a full pool of 16 TiB takes to open, and how much memory a node needs for it. */
final class OpenPart {
  private static final long SLOT_BYTES = 4 * Settings.MIB;
  private static final int VOLUMES = 16;

  private static final int MOST_ROUNDS = 3;
  private static final Duration SETTLE = Duration.ofSeconds(2);

  private enum Size {
    TINY("1 GiB", 1L << 30, 100),
    TENTH("1.6 TiB", FullPool.LARGEST_BYTES / 10 / SLOT_BYTES * SLOT_BYTES, 100),
    FULL("16 TiB", FullPool.LARGEST_BYTES, 100),
    COOL("16 TiB, a tenth with heat", FullPool.LARGEST_BYTES, 10);

    final String title;
    final long bytes;
    final int heatPercent;

    Size(String title, long bytes, int heatPercent) {
      this.title = title;
      this.bytes = bytes;
      this.heatPercent = heatPercent;
    }

    String pool() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  private OpenPart() {}

  static void run(Bench bench) throws Exception {
    for (Size size : Size.values()) {
      write(bench.scope().data().resolve(size.pool()), size);
    }
    Section section = bench.section();
    bench.progress().accept("opening");
    Map<Size, Sample> times =
        Rounds.interleave(
            Math.min(MOST_ROUNDS, bench.settings().rounds),
            List.of(Size.TINY, Size.TENTH, Size.FULL),
            size -> secondsUntilServed(bench, size));
    times.forEach(
        (size, time) ->
            section.add("from the start of serve until it is ready", "s", size.title, time));
    double tiny = times.get(Size.TINY).median();
    double full = times.get(Size.FULL).median();
    // Where a tenth's time is lost in the noise of Java's start, the ratio is taken at its worst.
    double tenth = Math.max(0.001, times.get(Size.TENTH).median() - tiny);
    section.judge(Verdict.under(5, Target.OPEN, "seconds for 16 TiB, with Java's start", full));
    section.judge(
        Verdict.atMost(
            12,
            Target.OPEN,
            "to a tenth of the size, both less the time for 1 GiB",
            (full - tiny) / tenth));

    Nodes nodes = new Nodes(bench.scope());
    double least = resident(bench, nodes, Size.TINY);
    for (Size size : List.of(Size.FULL, Size.COOL)) {
      double more = resident(bench, nodes, size) - least;
      section.judge(
          Verdict.atMost(
              32,
              Target.MEMORY,
              "MiB more for each TiB, with heat in %d%% of the extents".formatted(size.heatPercent),
              more / 16));
    }
    section.note(
        "The pools are sparse files with an extent in every slot, of %d volumes in a random order. Each extent has saved heat, unless the column says otherwise.",
        VOLUMES);
  }

  private static void write(Path file, Size size) throws IOException {
    try {
      FullPool.write(file, size.bytes, VOLUMES, size.heatPercent);
    } catch (IOException e) {
      throw new IOException(
          "cannot write a sparse pool of %s (%s); choose a --dir on ext4 or XFS"
              .formatted(size.title, e.getMessage()),
          e);
    }
  }

  private static double secondsUntilServed(Bench bench, Size size) throws Exception {
    List<String> command =
        Launcher.command(
            List.of(),
            "serve",
            "--pool=full=" + bench.scope().data().resolve(size.pool()),
            "--nbd=" + size.pool() + ".sock");
    long startNanos = System.nanoTime();
    Programs.Child server = Programs.start(bench.scope(), command);
    server.await("serve is ready", () -> server.output().lines().anyMatch("ready"::equals));
    double seconds = (System.nanoTime() - startNanos) / 1e9;
    server.process().destroy();
    server.awaitSuccess(Duration.ZERO);
    return seconds;
  }

  private static double resident(Bench bench, Nodes nodes, Size size) throws Exception {
    NodeProcess node = nodes.start(size.pool(), size.bytes);
    if (node.metric(MetricNames.POOL_USED) < 0.9 * size.bytes) {
      throw new IOException("the node does not find its pool full: " + node.log());
    }
    Thread.sleep(SETTLE);
    double mebibytes = new Proc(node.pid()).residentMebibytes();
    bench.section().add("a node's resident size", "MiB", size.title, Sample.of(mebibytes));
    return mebibytes;
  }
}
