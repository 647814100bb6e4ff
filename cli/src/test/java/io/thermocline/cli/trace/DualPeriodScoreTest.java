package io.thermocline.cli.trace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.thermocline.placement.heat.Heat;
import io.thermocline.placement.tiering.DualPeriod;
import io.thermocline.placement.tiering.Flow;
import io.thermocline.placement.tiering.NodeSnapshot;
import io.thermocline.placement.tiering.Plan;
import io.thermocline.placement.tiering.Planner;
import io.thermocline.placement.tiering.Tier;
import io.thermocline.placement.tiering.TieringRules;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Holds the planner against figures that were calculated without it, on public traces.
 *
 * <p>All extents start slow and a fifth of them fit on the fast tier. Device time is (slow requests
 * + fast requests / 180 + 4.5 x extents moved) / requests. The rules leave open which of two tied
 * extents moves, and that alone shifts a figure by a few percent.
 */
class DualPeriodScoreTest {
  @ParameterizedTest
  @CsvSource({
    "hp_hplajw.csv.xz, PT1H, 0.324",
    "msr_rsrch_1.csv, PT1H, 0.479",
    "msr_web_0.csv.gz, PT2M, 0.573",
    "ms_dtrs.csv.xz, PT5M, 1.080"
  })
  void deviceTimeMatchesAnIndependentCalculation(String name, Duration period, double expected)
      throws IOException {
    Path file = Path.of(System.getProperty("thermocline.root"), "../shared/traces", name);
    assumeTrue(Files.exists(file), file + " is not part of the project, and is absent");
    List<TraceRequest> requests = new ArrayList<>();
    try (TraceReader reader = TraceReader.open(file)) {
      for (TraceRequest request = reader.next(); request != null; request = reader.next()) {
        requests.add(request);
      }
    }
    double deviceTime = deviceTime(requests, period);
    System.out.printf("%s: device time %.3f, expected %.3f%n", name, deviceTime, expected);
    assertThat(deviceTime).isCloseTo(expected, withinPercentage(5));
  }

  private static double deviceTime(List<TraceRequest> requests, Duration period) {
    Map<String, Integer> numbers = new HashMap<>();
    int[] extentOf =
        requests.stream()
            .map(request -> request.device() + "@" + (request.offsetBytes() >> 22))
            .mapToInt(extent -> numbers.computeIfAbsent(extent, _ -> numbers.size()))
            .toArray();
    List<Heat> heats = Stream.generate(Heat::new).limit(numbers.size()).toList();
    TieringRules rules =
        new TieringRules(
            new DualPeriod(period.multipliedBy(24), period, 30),
            List.of(Tier.of("fast"), Tier.of("slow")),
            0,
            0,
            Map.of());
    BitSet fast = new BitSet();
    long periodsEnded = 0;
    double time = 0;
    for (int i = 0; i < extentOf.length; i++) {
      long micros = requests.get(i).timeMicros() - requests.getFirst().timeMicros();
      while (periodsEnded < micros / (period.toMillis() * 1000)) {
        heats.forEach(Heat::endShortPeriod);
        if (++periodsEnded % 24 == 0) {
          heats.forEach(Heat::endLongPeriod);
        }
        time += 4.5 * move(rules, heats, fast);
      }
      heats.get(extentOf[i]).record(requests.get(i).write(), 0, micros / 1_000_000);
      time += fast.get(extentOf[i]) ? 1.0 / 180 : 1;
    }
    return time / requests.size();
  }

  private static long move(TieringRules rules, List<Heat> heats, BitSet fast) {
    NodeSnapshot node = new NodeSnapshot(1);
    int fastPool = node.addPool("fast", heats.size() / 5, fast.cardinality());
    int slowPool = node.addPool("slow", 2L * heats.size(), heats.size() - fast.cardinality());
    int volume = node.addVolume("trace");
    for (int i = 0; i < heats.size(); i++) {
      node.addExtent(volume, i, fast.get(i) ? fastPool : slowPool, heats.get(i));
    }
    Plan plan = Planner.plan(rules, node);
    plan.flows().forEach(flow -> plan.extentsOf(flow).forEach(fast::flip));
    return plan.flows().stream().mapToLong(Flow::bytes).sum();
  }
}
