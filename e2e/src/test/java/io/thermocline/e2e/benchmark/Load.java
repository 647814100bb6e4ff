package io.thermocline.e2e.benchmark;

import java.util.Locale;

/** What fio does to a subject. */
enum Load {
  READ_1("4 KiB random read, depth 1", "randread", 4, 1, Target.RANDOM),
  READ_32("4 KiB random read, depth 32", "randread", 4, 32, Target.RANDOM),
  WRITE_1("4 KiB random write, depth 1", "randwrite", 4, 1, Target.RANDOM),
  WRITE_32("4 KiB random write, depth 32", "randwrite", 4, 32, Target.RANDOM),
  READ_SEQ("1 MiB sequential read, depth 8", "read", 1024, 8, Target.SEQUENTIAL),
  WRITE_SEQ("1 MiB sequential write, depth 8", "write", 1024, 8, Target.SEQUENTIAL),
  FSYNC("4 KiB random write with an fsync each", "randwrite", 4, 1, Target.SYNCED_AND_FIRST),
  FIRST_32("first writes, 4 KiB random, depth 32", "randwrite", 4, 32, Target.SYNCED_AND_FIRST),
  FIRST_SEQ("first writes, 1 MiB sequential, depth 8", "write", 1024, 8, Target.SYNCED_AND_FIRST);

  final String title;
  final String pattern;
  final int kibibytes;
  final int depth;
  final Target target;

  Load(String title, String pattern, int kibibytes, int depth, Target target) {
    this.title = title;
    this.pattern = pattern;
    this.kibibytes = kibibytes;
    this.depth = depth;
    this.target = target;
  }

  boolean reads() {
    return pattern.endsWith("read");
  }

  boolean needsUnwrittenSpace() {
    return this == FIRST_32 || this == FIRST_SEQ;
  }

  /** Requests of 1 MiB a second are MiB/s. */
  String unit() {
    return kibibytes == 1024 ? "MiB/s" : "IOPS";
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
