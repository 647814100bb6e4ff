package io.thermocline.e2e.benchmark;

import io.thermocline.e2e.keeper.Launcher;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** {@code thermocline serve --nbd} beside other NBD servers, with fio as the client. */
final class NbdPart {
  private NbdPart() {}

  static void run(Bench bench) throws Exception {
    Subject thermocline =
        new Subject("Thermocline", Subject.Role.THERMOCLINE, List.of(serve(bench)));
    List<Subject> subjects = new ArrayList<>(new Peers(bench).nbdServers());
    subjects.add(thermocline);
    Contest.run(
        bench,
        subjects,
        (load, samples) ->
            Contest.overBestPeer(samples.get(thermocline), samples)
                .ifPresent(
                    ratio ->
                        bench
                            .section()
                            .judge(
                                Verdict.atLeast(
                                    1, Target.NBD, load.title + ": to the better peer", ratio))));
  }

  /** A server with one filled volume. */
  static Subject.Setup serve(Bench bench) throws Exception {
    Path pool = bench.scope().data().resolve("served");
    Path socket = bench.scope().control().resolve("serve.sock");
    Programs.Child server =
        Programs.start(
            bench.scope(),
            Launcher.command(
                Allocations.JAVA_OPTIONS,
                "serve",
                "--pool=pool="
                    + pool
                    + ":"
                    + Contest.poolBytes(bench.settings()) / Settings.MIB
                    + "Mi",
                "--volume=volume:" + Contest.volumeBytes(bench.settings()) / Settings.MIB + "Mi",
                "--nbd=" + socket));
    server.await("serve is ready", () -> server.output().lines().anyMatch("ready"::equals));
    return new Subject.Setup(
        "serve", bench.filled(bench.export(socket)), pool, server.process().pid());
  }
}
