package io.thermocline.e2e.benchmark;

import io.thermocline.agentapi.MetricNames;
import io.thermocline.e2e.keeper.Launcher;
import io.thermocline.e2e.keeper.NodeProcess;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** How long a full pool of 16 TiB takes to open, and how much memory a node needs for it. */
final class OpenPart {
  private static final long SLOT_BYTES = 4 * Settings.MIB;
  private static final int VOLUMES = 16;
  private static final int HEAT_PERCENT = 100;
  private static final int MOST_ROUNDS = 3;
  private static final Duration SETTLE = Duration.ofSeconds(2);

  private enum Size {
    TINY("1 GiB", 1L << 30),
    TENTH("1.6 TiB", (16L << 40) / 10 / SLOT_BYTES * SLOT_BYTES),
    // The largest file of ext4 is just under 16 TiB.
    FULL("16 TiB", (16L << 40) - SLOT_BYTES);

    final String title;
    final long bytes;

    Size(String title, long bytes) {
      this.title = title;
      this.bytes = bytes;
    }

    String pool() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  private OpenPart() {}

  static void run(Bench bench) throws Exception {
    for (Size size : Size.values()) {
      write(bench.scope().data().resolve(size.pool()), size.bytes);
    }
    Section section = bench.section();
    bench.progress().accept("opening");
    Map<Size, Sample> times =
        Rounds.interleave(
            Math.min(MOST_ROUNDS, bench.settings().rounds),
            List.of(Size.values()),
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
    double most = resident(bench, nodes, Size.FULL);
    section.judge(
        Verdict.atMost(
            32, Target.MEMORY, "MiB more for each TiB of full pool", (most - least) / 16));
    section.note(
        "The pools are sparse files with an extent in every slot, of %d volumes in a random order. Each extent has saved heat.",
        VOLUMES);
  }

  /** The writer is among the engine's tests, which have no artifact to depend on. */
  private static void write(Path file, long bytes) throws Exception {
    try {
      Class.forName("io.thermocline.engine.pool.FullPool")
          .getMethod("write", Path.class, long.class, int.class, int.class)
          .invoke(null, file, bytes, VOLUMES, HEAT_PERCENT);
    } catch (InvocationTargetException e) {
      throw new IOException(
          "cannot write a sparse pool of %d GiB (%s); choose a --dir on ext4 or XFS"
              .formatted(bytes >> 30, e.getCause()),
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
