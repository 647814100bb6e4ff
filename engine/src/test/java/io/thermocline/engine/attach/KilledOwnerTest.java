package io.thermocline.engine.attach;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.thermocline.engine.block.Shell;
import io.thermocline.engine.block.WatchedDevice;
import io.thermocline.engine.fuse.ClientThread;
import java.io.FileOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** Kills a process at the worst moment: while it waits for its own server to answer. */
class KilledOwnerTest extends AttachedDevice {
  public static final class Owner {
    private Owner() {}

    public static void main(String[] args) throws Exception {
      WatchedDevice device = new WatchedDevice(MIB);
      Path loop = new Attachments(Path.of(args[0])).attach("victim", device, () -> {});
      device.before(
          call -> {
            if (call.kind() == WatchedDevice.Kind.FLUSH) {
              System.out.println(loop);
              new CompletableFuture<Void>().join();
            }
          });
      ClientThread.call(
          () -> {
            try (FileOutputStream out = new FileOutputStream(loop.toFile())) {
              out.write(new byte[4096]);
              out.getFD().sync();
            }
            return loop;
          });
    }
  }

  private Path runAndKill(Path state, String launcher) throws Exception {
    Process owner =
        Shell.start(
            "exec "
                + launcher
                + " $1/bin/java --enable-native-access=ALL-UNNAMED"
                + " --add-opens=java.base/java.lang=ALL-UNNAMED -cp $2 \"$3\" $4"
                + " 2>/dev/null",
            System.getProperty("java.home"),
            System.getProperty("java.class.path"),
            Owner.class.getName(),
            state);
    String device = owner.inputReader(UTF_8).readLine();
    assertThat(owner.destroyForcibly().waitFor(20, TimeUnit.SECONDS)).as("it died").isTrue();
    assertThat(device).startsWith("/dev/loop");
    return Path.of(device);
  }

  private static boolean isBackedBy(Path device, String fileName) throws Exception {
    return Shell.attempt("cat /sys/block/$1/loop/backing_file", device.getFileName())
        .output()
        .contains(fileName);
  }

  private static String fileNameOf(Path device) throws Exception {
    return Path.of(sysfs(device, "loop/backing_file")).getFileName().toString();
  }

  @Test
  void theNextOwnerClearsWhatWasLeftAndAttachesAfresh() throws Exception {
    Path state = folder.resolve("killed");
    Path dead = runAndKill(state, "");
    String deadFile = fileNameOf(dead);
    assertThat(Files.readString(Path.of("/proc/self/mountinfo"))).contains(state.toString());

    try (Attachments next = new Attachments(state)) {
      await().until(() -> !isBackedBy(dead, deadFile));
      assertThat(state.resolve("mounts")).isEmptyDirectory();
      Shell.run("head -c 512 $1", next.attach("victim", new WatchedDevice(MIB), () -> {}));
    }
    assertThat(attachments.device("data")).contains(loop);
  }

  @Test
  void aDeadDeviceFromAnotherMountNamespaceGoesWithItsLastUser() throws Exception {
    Shell.assumeInstalled("unshare");
    Path state = folder.resolve("killed");
    Path dead = runAndKill(state, "unshare --mount");
    String deadFile = fileNameOf(dead);
    Process holder = holdOpen(dead);

    try (Attachments next = new Attachments(state)) {
      assertThat(next.attach("victim", new WatchedDevice(MIB), () -> {})).isNotEqualTo(dead);
      assertThat(Shell.fail("dd if=$1 of=/dev/null count=1 iflag=direct", dead))
          .contains("Input/output error");
    } finally {
      letGo(holder);
    }
    await().until(() -> !isBackedBy(dead, deadFile));
  }
}
