package io.thermocline.e2e.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What the kernel says about a process. */
record Proc(long pid) {
  /** USER_HZ, which is the same on every architecture that Java runs on. */
  private static final double TICKS_PER_SECOND = 100;

  double residentMebibytes() throws IOException {
    return field("status", "VmRSS:") / 1024.0;
  }

  long threads() throws IOException {
    return field("status", "Threads:");
  }

  /** Without what the page cache has answered. */
  long bytesReadFromStorage() throws IOException {
    return field("io", "read_bytes:");
  }

  /** In user and kernel mode, by all threads, living or not. */
  double cpuSeconds() throws IOException {
    String stat = Files.readString(Path.of("/proc/" + pid, "stat"));
    String[] fromState = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
    return (Long.parseLong(fromState[11]) + Long.parseLong(fromState[12])) / TICKS_PER_SECOND;
  }

  private long field(String file, String name) throws IOException {
    return Files.readAllLines(Path.of("/proc/" + pid, file)).stream()
        .filter(line -> line.startsWith(name))
        .map(line -> Long.parseLong(line.replaceAll("\\D", "")))
        .findFirst()
        .orElseThrow(() -> new IOException("the process " + pid + " has ended"));
  }
}
