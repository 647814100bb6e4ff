package io.thermocline.e2e.benchmark;

/** What the data path is meant to reach. */
enum Target {
  RANDOM("4 KiB random read and write"),
  SEQUENTIAL("1 MiB sequential read and write"),
  SYNCED_AND_FIRST("writes with fsync; first writes"),
  NBD("over NBD"),
  REPLICAS("2 replicas, one remote, TLS on"),
  LATENCY_UNDER_MOVES("p99 while moves run"),
  SLOW_POOL("fast-pool reads beside a saturated slow pool (simulated)"),
  MOVE("an unthrottled move"),
  IDLE("an idle node agent"),
  MEMORY("memory"),
  OPEN("opening a full pool");

  final String title;

  Target(String title) {
    this.title = title;
  }
}
