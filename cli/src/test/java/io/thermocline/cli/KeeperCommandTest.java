package io.thermocline.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KeeperCommandTest {
  @TempDir Path folder;

  private int check() {
    return Thermocline.commandLine()
        .execute("keeper", "--check", "--socket=" + folder.resolve("keeper.sock"));
  }

  @Test
  void answersUntilItIsStoppedAndLoadsNoOtherCommand() throws Exception {
    assertThat(check()).isOne();
    Path classes = folder.resolve("classes");
    Process keeper =
        new ProcessBuilder(
                System.getProperty("java.home") + "/bin/java",
                "--enable-native-access=ALL-UNNAMED",
                "-Xlog:class+load:file=" + classes,
                "-cp",
                System.getProperty("java.class.path"),
                Thermocline.class.getName(),
                "keeper",
                "--socket",
                folder.resolve("keeper.sock").toString())
            .start();
    try {
      await().until(() -> check() == 0);
    } finally {
      keeper.destroy();
      keeper.waitFor();
    }

    assertThat(check()).isOne();
    assertThat(Files.readString(classes)).doesNotContain("NodeCommand", "io.fabric8");
  }
}
