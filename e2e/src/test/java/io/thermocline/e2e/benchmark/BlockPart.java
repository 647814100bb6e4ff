package io.thermocline.e2e.benchmark;

import io.thermocline.e2e.keeper.NodeProcess;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/** Thermocline's block device beside the backing storage, and beside other loop devices on FUSE. */
final class BlockPart {
  private BlockPart() {}

  static void run(Bench bench) throws Exception {
    Settings settings = bench.settings();
    Nodes nodes = new Nodes(bench.scope());
    NodeProcess node = nodes.start("a", Contest.poolBytes(settings));
    Fio.Place volume =
        bench.filled(bench.device(nodes.volume(node, "volume", Contest.volumeBytes(settings), 1)));
    Subject thermocline =
        new Subject(
            "Thermocline",
            Subject.Role.THERMOCLINE,
            List.of(
                new Subject.Setup("node", volume, bench.scope().data().resolve("a"), node.pid())));
    Fio.Place file = bench.filled(bench.device(bench.scope().sparseFile("plain", settings.bytes)));
    Subject storage =
        new Subject(
            "backing storage",
            Subject.Role.STORAGE,
            List.of(new Subject.Setup("file", file, file.path(), Optional.empty())));

    List<Subject> subjects = new ArrayList<>(List.of(storage, thermocline));
    subjects.addAll(new Peers(bench).blockDevices());
    Contest.run(
        bench,
        subjects,
        (load, samples) ->
            verdicts(
                    load,
                    samples.get(thermocline).over(samples.get(storage)),
                    Contest.overBestPeer(samples.get(thermocline), samples))
                .forEach(bench.section()::judge));
    bench
        .section()
        .note(
            "Sealing has its defaults. An extent is sealed after 5 to 10 minutes without a write, and only then does a write to it cost a flush.");
  }

  static List<Verdict> verdicts(Load load, double overStorage, OptionalDouble overBestPeer) {
    double least =
        switch (load.target) {
          case RANDOM -> 0.6;
          case SEQUENTIAL -> 0.8;
          default -> 0.5;
        };
    List<Verdict> verdicts = new ArrayList<>();
    verdicts.add(
        Verdict.atLeast(least, load.target, load.title + ": to the backing storage", overStorage));
    if (load.target == Target.RANDOM && overBestPeer.isPresent()) {
      verdicts.add(
          Verdict.atLeast(
              1.3,
              load.target,
              load.title + ": to the best FUSE peer",
              overBestPeer.getAsDouble()));
    }
    return verdicts;
  }
}
