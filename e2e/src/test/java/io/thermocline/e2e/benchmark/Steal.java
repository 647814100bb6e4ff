package io.thermocline.e2e.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;

/** The time for which a virtual machine's processors had work, and that its host kept from them. */
record Steal(long wantedTicks, long stolenTicks) {

  static Steal sinceBoot() throws IOException {
    return parse(Files.readAllLines(Path.of("/proc/stat")).getFirst());
  }

  /** After the name: user, nice, system, idle, iowait, irq, softirq, steal. */
  static Steal parse(String line) {
    long[] ticks =
        Arrays.stream(line.split(" +", -1)).skip(1).limit(8).mapToLong(Long::parseLong).toArray();
    return new Steal(Arrays.stream(ticks).sum() - ticks[3] - ticks[4], ticks[7]);
  }

  double percentSince(Steal before) {
    return 100.0
        * (stolenTicks - before.stolenTicks)
        / Math.max(1, wantedTicks - before.wantedTicks);
  }
}
