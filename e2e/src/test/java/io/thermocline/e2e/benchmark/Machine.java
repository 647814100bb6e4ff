package io.thermocline.e2e.benchmark;

import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The hardware, the programs and the options that a report's figures belong to. */
final class Machine {
  private Machine() {}

  static Map<String, String> describe(Settings settings) throws IOException {
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put(
        "CPU",
        Files.readAllLines(Path.of("/proc/cpuinfo")).stream()
            .filter(line -> line.startsWith("model name"))
            .map(line -> line.substring(line.indexOf(':') + 1).strip())
            .findFirst()
            .orElse(System.getProperty("os.arch")));
    facts.put("cores", Integer.toString(Runtime.getRuntime().availableProcessors()));
    long memoryBytes =
        ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
    facts.put("memory", memoryBytes / Settings.MIB + " MiB");
    facts.put("kernel", System.getProperty("os.version"));
    FileStore store = Files.getFileStore(settings.dir);
    facts.put("file system", store.type() + " on " + store.name());
    facts.put("Java", Runtime.version().toString());
    for (String program : List.of("fio", "qemu-storage-daemon", "qemu-nbd", "nbdkit", "nbdfuse")) {
      facts.put(
          program,
          Programs.find(program).isEmpty()
              ? "not installed"
              : Programs.run(program, "--version").lines().findFirst().orElse(""));
    }
    facts.put(
        "options",
        "--rounds %d --seconds %s --size %dMi"
            .formatted(settings.rounds, settings.seconds, settings.bytes / Settings.MIB));
    return facts;
  }
}
