package io.thermocline.e2e.keeper;

import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.cli.Thermocline;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs Thermocline as the image does, if the build has made a jar, and otherwise from classes. */
public final class Launcher {
  private static final Path ROOT = Path.of(System.getProperty("thermocline.root"));

  private Launcher() {}

  public static List<String> command(List<String> javaOptions, String... arguments)
      throws Exception {
    boolean cached = arguments[0].equals("node") && Files.isRegularFile(code());
    List<String> options = new ArrayList<>(javaOptions);
    if (cached) {
      options.add("-XX:AOTCache=" + classCache());
    }
    return java(options, arguments);
  }

  private static synchronized Path classCache() throws Exception {
    Path cache = ROOT.resolve("e2e/target/node.aot");
    if (cache.toFile().lastModified() <= code().toFile().lastModified()) {
      Path log = cache.resolveSibling("node.aot.log");
      Process rehearsal =
          new ProcessBuilder(java(List.of("-XX:AOTCacheOutput=" + cache), "node", "--rehearse"))
              .redirectErrorStream(true)
              .redirectOutput(log.toFile())
              .start();
      assertThat(rehearsal.waitFor()).as("see %s", log).isZero();
      assertThat(cache).isNotEmptyFile();
    }
    return cache;
  }

  private static List<String> java(List<String> options, String... arguments) throws Exception {
    List<String> command = new ArrayList<>();
    command.add(System.getProperty("java.home") + "/bin/java");
    command.add("@" + ROOT.resolve("bin/java.options"));
    if (List.of("node", "serve").contains(arguments[0])) {
      command.add("@" + ROOT.resolve("bin/node.options"));
    }
    command.addAll(options);
    command.addAll(
        Files.isRegularFile(code())
            ? List.of("-jar", code().toString())
            : List.of("-cp", System.getProperty("java.class.path"), Thermocline.class.getName()));
    command.addAll(List.of(arguments));
    return command;
  }

  private static Path code() throws Exception {
    return Path.of(Thermocline.class.getProtectionDomain().getCodeSource().getLocation().toURI());
  }
}
