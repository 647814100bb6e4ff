package io.thermocline.e2e.benchmark;

import io.thermocline.e2e.keeper.NodeProcess;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A pod's latency while its own volume moves between two pools at the default budget. */
final class MovesPart {
  private static final String NONE = "no move";
  private static final String MOVING = "moving";

  /** Longer than fio takes to start, so the counter is read only under load. */
  private static final Duration RAMP = Duration.ofMillis(400);

  private final Bench bench;
  private final Jobs jobs;
  private final Fio.Place volume;

  private MovesPart(Bench bench) throws Exception {
    this.bench = bench;
    long bytes = bench.settings().bytes;
    Nodes nodes = new Nodes(bench.scope());
    NodeProcess node =
        nodes.start(nodes.pool("a", "one", 2 * bytes), nodes.pool("a", "two", 2 * bytes));
    volume = bench.filled(bench.device(nodes.volume(node, "volume", bytes, 1)));
    jobs = new Jobs(nodes.client(), node, "volume", "one", "two");
  }

  static void run(Bench bench) throws Exception {
    MovesPart part = new MovesPart(bench);
    part.measure(Load.READ_1);
    part.measure(Load.WRITE_1);
    bench
        .section()
        .note(
            "The volume under load is the one that moves. Both pools are on the backing storage.");
  }

  private void measure(Load load) throws Exception {
    jobs.during(
        () -> {
          bench.warmUp(load, volume, 4);
          return null;
        });
    List<Double> rates = new ArrayList<>();
    Map<String, Sample> samples =
        bench.rounds(
            List.of(NONE, MOVING),
            subject -> {
              boolean moving = subject.equals(MOVING);
              Turn turn = moving ? jobs.during(() -> turn(load)) : turn(load);
              if (moving != (turn.mebibytesPerSecond() > 0)) {
                throw new IOException(
                    "%.0f MiB/s moved in a turn of '%s'"
                        .formatted(turn.mebibytesPerSecond(), subject));
              }
              if (moving) {
                rates.add(turn.mebibytesPerSecond());
              }
              return turn.p99Micros();
            });
    Sample rate = new Sample(rates);
    bench.section().compare(load.title, "p99 in µs", samples);
    bench.section().add("moved meanwhile (" + load + ")", "MiB/s", MOVING, rate);
    bench
        .section()
        .judge(
            Verdict.atMost(
                1.5,
                Target.LATENCY_UNDER_MOVES,
                "%s, while %.0f MiB/s moved: to none".formatted(load.title, rate.median()),
                samples.get(MOVING).over(samples.get(NONE))));
  }

  private record Turn(double p99Micros, double mebibytesPerSecond) {}

  private Turn turn(Load load) throws Exception {
    Duration length = bench.settings().turn();
    List<String> job = bench.fio().timed(load, volume, length);
    job.add("--ramp_time=" + RAMP.toMillis() + "ms");
    Fio.Run run = bench.fio().start(length, job);
    Thread.sleep(RAMP);
    long before = jobs.movedBytes();
    long startNanos = System.nanoTime();
    Thread.sleep(length);
    double mebibytes = (double) (jobs.movedBytes() - before) / Settings.MIB;
    double seconds = (System.nanoTime() - startNanos) / 1e9;
    return new Turn(run.results().getFirst().p99Micros(), mebibytes / seconds);
  }
}
