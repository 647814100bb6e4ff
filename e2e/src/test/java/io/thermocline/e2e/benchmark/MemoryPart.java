package io.thermocline.e2e.benchmark;

import io.thermocline.e2e.keeper.NodeProcess;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** A node's resident size after load, and what a request allocates on the Java heap. */
final class MemoryPart {
  static final int RESIDENT_MEBIBYTES = 256;

  /** The smallest object has 8 bytes, so below this most requests make none. */
  private static final int BYTES_PER_REQUEST = 4;

  private static final List<Load> COUNTED = List.of(Load.READ_32, Load.WRITE_32);

  private static final int MOST_ROUNDS = 3;

  private MemoryPart() {}

  static void run(Bench bench) throws Exception {
    long bytes = bench.settings().bytes;
    Nodes nodes = new Nodes(bench.scope());
    NodeProcess node = nodes.start("a", 3 * bytes);
    Fio.Place volume = bench.filled(bench.device(nodes.volume(node, "volume", bytes, 1)));
    for (Load load : List.of(Load.READ_SEQ, Load.WRITE_SEQ, Load.FSYNC)) {
      bench.warmUp(load, volume, 1);
    }
    // The resident size comes first, since the management agent adds to it.
    double mebibytes = warm(bench, "block device", volume, new Proc(node.pid()));
    bench
        .section()
        .judge(
            Verdict.atMost(
                RESIDENT_MEBIBYTES, Target.MEMORY, "MiB resident, after load", mebibytes));
    count(bench, "block device", volume, node.pid(), COUNTED);

    nodes.start("b", 2 * bytes);
    Fio.Place replicated = bench.filled(bench.device(nodes.volume(node, "two", bytes, 2)));
    count(bench, "head of two replicas", replicated, node.pid(), List.of(Load.WRITE_32));

    Subject.Setup served = NbdPart.serve(bench);
    Proc server = served.server().orElseThrow();
    warm(bench, "NBD", served.place(), server);
    count(bench, "NBD", served.place(), server.pid(), COUNTED);
    bench
        .section()
        .note(
            "Allocation is the JVM's count for all threads, less that of an equally long pause. Over NBD it includes a new connection.");
  }

  private static double warm(Bench bench, String subject, Fio.Place place, Proc server)
      throws Exception {
    for (Load load : COUNTED) {
      bench.warmUp(load, place, 5);
    }
    double mebibytes = server.residentMebibytes();
    bench.section().add("resident after load", "MiB", subject, Sample.of(mebibytes));
    return mebibytes;
  }

  private static void count(
      Bench bench, String subject, Fio.Place place, long pid, List<Load> loads) throws Exception {
    try (Allocations heap = new Allocations(pid)) {
      for (Load load : loads) {
        // The management agent's classes undo compiled code, and only compiled code allocates
        // nothing.
        bench.warmUp(load, place, 5);
        List<Double> rounds = new ArrayList<>();
        for (int round = 0; round < Math.min(bench.settings().rounds, MOST_ROUNDS); round++) {
          rounds.add(bytesPerRequest(bench, load, place, heap));
        }
        Sample each = new Sample(rounds);
        bench.section().add(load.title, "bytes allocated per request", subject, each);
        bench
            .section()
            .judge(
                Verdict.under(
                    BYTES_PER_REQUEST,
                    Target.MEMORY,
                    "bytes allocated per request: %s, %s".formatted(subject, load),
                    each.median()));
      }
    }
  }

  private static double bytesPerRequest(Bench bench, Load load, Fio.Place place, Allocations heap)
      throws Exception {
    long start = heap.bytes();
    long startNanos = System.nanoTime();
    long requests =
        bench.fio().run(load, place, bench.settings().turn().multipliedBy(3)).requests();
    long loaded = heap.bytes();
    Thread.sleep(Duration.ofNanos(System.nanoTime() - startNanos));
    return Math.max(0, (double) ((loaded - start) - (heap.bytes() - loaded)) / requests);
  }
}
