package io.thermocline.e2e.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;

/** Puts subjects through the loads, and adds their table to the report. */
final class Contest {
  /** Unmeasured turns of one setup at one load, at most. */
  private static final int TRIALS = 2;

  private final Bench bench;
  private final List<Subject> subjects;
  private final Map<Subject.Setup, Long> usedUpTo = new HashMap<>();
  private final Map<Subject, List<Double>> shareFromStorage = new LinkedHashMap<>();
  private final Map<Subject, List<String>> choices = new LinkedHashMap<>();

  private Contest(Bench bench, List<Subject> subjects) {
    this.bench = bench;
    this.subjects = subjects;
  }

  /** The filled range, and one as large for each turn of first writes. */
  static long volumeBytes(Settings settings) {
    return settings.bytes * (1 + 2L * (settings.rounds + TRIALS));
  }

  /** Room for the whole volume, and for the pool's own records. */
  static long poolBytes(Settings settings) {
    return volumeBytes(settings) * 5 / 4;
  }

  interface Judge {
    void judge(Load load, Map<Subject, Sample> samples);
  }

  static void run(Bench bench, List<Subject> subjects, Judge judge) throws Exception {
    Contest contest = new Contest(bench, subjects);
    int warmUpTurns = 6;
    for (Load load : EnumSet.copyOf(bench.settings().loads)) {
      bench.progress().accept(load.title);
      Map<Subject, Sample> samples = contest.measure(load, warmUpTurns);
      bench.section().compare(load.title, load.unit(), samples);
      judge.judge(load, samples);
      warmUpTurns = 2;
    }
    contest.addNotes();
  }

  /** Thermocline's ratio to the peer that does best against it. */
  static OptionalDouble overBestPeer(Sample thermocline, Map<Subject, Sample> samples) {
    return samples.entrySet().stream()
        .filter(entry -> entry.getKey().role() == Subject.Role.PEER)
        .mapToDouble(entry -> thermocline.over(entry.getValue()))
        .min();
  }

  private Map<Subject, Sample> measure(Load load, int warmUpTurns) throws Exception {
    Map<Subject, Subject.Setup> chosen = new HashMap<>();
    for (Subject subject : subjects) {
      chosen.put(subject, choose(subject, load));
      if (subject.role() == Subject.Role.THERMOCLINE) {
        for (int i = 0; i < (load.needsUnwrittenSpace() ? TRIALS : 1); i++) {
          turn(
              subject,
              chosen.get(subject),
              load,
              bench.settings().turn().multipliedBy(warmUpTurns));
        }
      }
    }
    return bench.rounds(
        subjects, subject -> turn(subject, chosen.get(subject), load, bench.settings().turn()));
  }

  private Subject.Setup choose(Subject subject, Load load) throws Exception {
    if (subject.setups().size() == 1) {
      return subject.setups().getFirst();
    }
    Duration length = bench.settings().turn().dividedBy(4);
    Map<Subject.Setup, Sample> trial =
        Rounds.interleave(
            Math.min(TRIALS, bench.settings().rounds),
            subject.setups(),
            setup -> turn(subject, setup, load, length));
    Subject.Setup best =
        Collections.max(
            subject.setups(), Comparator.comparingDouble(setup -> trial.get(setup).median()));
    choices.computeIfAbsent(subject, _ -> new ArrayList<>()).add(load + " " + best.name());
    return best;
  }

  private double turn(Subject subject, Subject.Setup setup, Load load, Duration length)
      throws Exception {
    if (load.needsUnwrittenSpace()) {
      return firstWrites(subject, setup, load, length);
    }
    Optional<Proc> reader = setup.server().filter(_ -> load.reads());
    long before = reader.isPresent() ? reader.get().bytesReadFromStorage() : 0;
    Fio.Result result = bench.fio().run(load, setup.place(), length);
    if (reader.isPresent()) {
      double fromStorage = reader.get().bytesReadFromStorage() - before;
      shareFromStorage
          .computeIfAbsent(subject, _ -> new ArrayList<>())
          .add(fromStorage / result.bytes());
    }
    settle(setup.file());
    return result.perSecond();
  }

  private double firstWrites(Subject subject, Subject.Setup setup, Load load, Duration length)
      throws Exception {
    long bytes = bench.settings().bytes;
    boolean plain = subject.role() == Subject.Role.STORAGE;
    Fio.Place place =
        plain
            ? bench.device(bench.scope().sparseFile("thin", bytes))
            : setup.place().at(usedUpTo.merge(setup, bytes, Long::sum));
    double perSecond = bench.fio().run(load, place, length).perSecond();
    // No range is used twice. A peer's trim gives the space back to the file system. Thermocline's
    // would give it to the pool, whose next first writes would then be overwrites of its file.
    if (plain) {
      Files.delete(place.path());
    } else if (subject.role() == Subject.Role.PEER) {
      bench.fio().trim(place);
    }
    settle(setup.file());
    return perSecond;
  }

  /** Leaves the next turn nothing to write back, and nothing in the page cache. */
  private static void settle(Path file) throws IOException {
    Programs.run(
        "dd",
        "if=/dev/null",
        "of=" + file,
        "count=0",
        "oflag=nocache",
        "conv=notrunc,nocreat,fsync");
  }

  private void addNotes() {
    choices.forEach(
        (subject, each) ->
            bench
                .section()
                .note(
                    "%s ran with the faster setup of a trial: %s.",
                    subject, String.join(", ", each)));
    shareFromStorage.forEach(
        (subject, shares) ->
            bench
                .section()
                .note(
                    "%s read %.2f to %.2f bytes from the storage for each that it served.",
                    subject, Collections.min(shares), Collections.max(shares)));
  }
}
