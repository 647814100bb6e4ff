package io.thermocline.e2e.benchmark;

import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * A contestant in the parts block and nbd.
 *
 * @param setups ways to set it up, of which each load takes the one that wins a trial
 */
record Subject(String name, Role role, List<Setup> setups) {
  enum Role {
    STORAGE,
    THERMOCLINE,
    PEER
  }

  /**
   * A subject that is ready for I/O.
   *
   * @param place its filled range, after which it has unwritten space
   * @param file where its data lies
   * @param server the process that reads that file
   */
  record Setup(String name, Fio.Place place, Path file, Optional<Proc> server) {
    Setup(String name, Fio.Place place, Path file, long pid) {
      this(name, place, file, Optional.of(new Proc(pid)));
    }
  }

  @Override
  public String toString() {
    return name;
  }
}
