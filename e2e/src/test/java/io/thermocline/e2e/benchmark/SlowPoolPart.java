package io.thermocline.e2e.benchmark;

import io.thermocline.crds.StoragePool;
import io.thermocline.crds.StoragePoolSpec;
import io.thermocline.e2e.keeper.NodeProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Reads from a fast pool while the same volume saturates a simulated slow one. */
final class SlowPoolPart {
  private static final String IDLE = "slow pool idle (simulated)";
  private static final String SATURATED = "slow pool saturated (simulated)";
  private static final long COLD_BYTES = 16 * Settings.MIB;

  private SlowPoolPart() {}

  static void run(Bench bench) throws Exception {
    long bytes = bench.settings().bytes;
    Nodes nodes = new Nodes(bench.scope());
    StoragePool slow = nodes.pool("a", "slow", 4 * COLD_BYTES);
    slow.getSpec().simulate = new StoragePoolSpec.Simulate();
    NodeProcess node = nodes.start(nodes.pool("a", "fast", 2 * (bytes + COLD_BYTES)), slow);
    Path device = nodes.volume(node, "volume", bytes + COLD_BYTES, 1);
    Jobs jobs = new Jobs(nodes.client(), node, "volume", "fast", "slow");
    Fio.Place cold = bench.filled(new Fio.Place(device, false, bytes, COLD_BYTES));
    jobs.moveOver();
    Fio.Place hot = bench.filled(bench.device(device));
    if (jobs.bytesOn("fast") != bytes || jobs.bytesOn("slow") != COLD_BYTES) {
      throw new IOException("the volume's ranges are not on the pools that they were sent to");
    }
    bench.warmUp(Load.READ_1, hot, 4);

    Duration length = bench.settings().turn();
    List<Double> slowWaits = new ArrayList<>();
    Map<String, Sample> samples =
        bench.rounds(
            List.of(IDLE, SATURATED),
            subject -> {
              List<String> both = new ArrayList<>(List.of("--ramp_time=300ms"));
              both.addAll(bench.fio().timed(Load.READ_1, hot, length));
              if (subject.equals(SATURATED)) {
                both.addAll(bench.fio().timed(Load.READ_32, cold, length));
              }
              List<Fio.Result> results = bench.fio().start(length, both).results();
              if (subject.equals(SATURATED)) {
                slowWaits.add(results.get(1).p99Micros());
              }
              return results.getFirst().p99Micros();
            });
    bench.section().compare("fast pool: " + Load.READ_1.title, "p99 in µs", samples);
    bench
        .section()
        .add("slow pool: " + Load.READ_32.title, "p99 in µs", SATURATED, new Sample(slowWaits));
    bench
        .section()
        .judge(
            Verdict.atMost(
                1.5,
                Target.SLOW_POOL,
                "p99: to that with it idle",
                samples.get(SATURATED).over(samples.get(IDLE))));
    bench
        .section()
        .note(
            "The slow pool is simulated: %s a request, one at a time. Both loads go to one volume.",
            slow.getSpec().simulate.latency);
  }
}
