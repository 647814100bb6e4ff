package io.thermocline.e2e.benchmark;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** What a part works with, and where it puts what it finds. */
record Bench(Settings settings, Scope scope, Fio fio, Section section, Consumer<String> progress) {
  /** The first {@code --size} bytes of a file or a device. */
  Fio.Place device(Path path) {
    return new Fio.Place(path, false, 0, settings.bytes);
  }

  Fio.Place export(Path socket) {
    return new Fio.Place(socket, true, 0, settings.bytes);
  }

  Fio.Place filled(Fio.Place place) throws Exception {
    fio.fill(place);
    return place;
  }

  Fio.Result run(Load load, Fio.Place place) throws Exception {
    return fio.run(load, place, settings.turn());
  }

  /** Gives the JIT compiler the time of some turns. */
  void warmUp(Load load, Fio.Place place, int turns) throws Exception {
    fio.run(load, place, settings.turn().multipliedBy(turns));
  }

  <S> Map<S, Sample> rounds(List<S> subjects, Rounds.Measurement<S> measurement) throws Exception {
    return Rounds.interleave(settings.rounds, subjects, measurement);
  }
}
