package io.thermocline.engine.nbd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.thermocline.engine.block.Shell;
import io.thermocline.engine.block.WatchedDevice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RealClientsTest {
  private static final int MIB = 1 << 20;

  @TempDir Path folder;
  private final WatchedDevice device = new WatchedDevice(16 * MIB);
  private NbdServer server;
  private String uri;

  @BeforeEach
  void serve() throws IOException {
    server = NbdServer.listen(folder.resolve("nbd"));
    server.serve(Map.of("data", device, "other", new WatchedDevice(MIB)));
    uri = "nbd+unix:///data?socket=" + folder.resolve("nbd");
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
  }

  @Test
  void nbdinfoSeesTheExportsAndWhatTheyCanDo() throws Exception {
    Shell.assumeInstalled("nbdinfo");
    assertThat(Shell.run("nbdinfo --list \"$1\"", uri))
        .contains("newstyle-fixed", "export=\"data\"", "export=\"other\"");
    assertThat(Shell.run("nbdinfo \"$1\"", uri))
        .contains("export-size: 16777216", "base:allocation", "is_read_only: false")
        .contains("can_flush: true", "can_fua: true", "can_trim: true", "can_zero: true")
        .contains("can_multi_conn: true", "block_size_minimum: 512")
        .contains("block_size_preferred: 4096", "block_size_maximum: 33554432");
    Shell.fail("nbdinfo \"$1\"", uri.replace("/data?", "/missing?"));
  }

  @Test
  void nbdcopyCopiesInAndOutOverSeveralConnections() throws Exception {
    Shell.assumeInstalled("nbdcopy");
    byte[] data = new byte[16 * MIB];
    new Random(1).nextBytes(data);
    Arrays.fill(data, 3 * MIB, 9 * MIB, (byte) 0);
    Path in = Files.write(folder.resolve("in"), data);
    Path out = folder.resolve("out");

    Shell.run("nbdcopy -C 4 -T 4 --flush $1 \"$2\"; nbdcopy -C 4 -T 4 \"$2\" $3", in, uri, out);

    assertThat(device.contents(0, data.length)).isEqualTo(data);
    assertThat(Files.mismatch(in, out)).isEqualTo(-1);
  }

  @Test
  void qemuWritesTrimsAndZeroesAndTheMapShowsIt() throws Exception {
    Shell.assumeInstalled("qemu-io", "nbdinfo");
    String output =
        Shell.run(
            """
            qemu-io -f raw -d unmap "$1" -c 'write -P 7 0 4M' -c 'write -f -P 9 100 1000' \
              -c 'discard 1M 1M' -c 'write -z -u 3M 1M' -c 'write -z 8M 2M' -c flush \
              -c 'read -P 7 0 100' -c 'read -P 9 100 1000' -c 'read -P 0 1M 1M' \
              -c 'read -P 7 2M 1M' -c 'read -P 0 3M 13M'
            """,
            uri);
    assertThat(output).doesNotContain("failed");

    // Zeroing without -u asks for no hole.
    assertThat(Shell.run("nbdinfo --map \"$1\" | awk '{ print $1 / 2^20, $2 / 2^20, $3 }'", uri))
        .isEqualTo("0 1 0\n1 1 3\n2 1 0\n3 5 3\n8 2 0\n10 6 3");
  }

  @Test
  void qemuUnderstandsAStructuredErrorAndGoesOn() throws Exception {
    Shell.assumeInstalled("qemu-io");
    device.before(
        call -> {
          if (call.offsetBytes() == MIB) {
            throw new IOException("bad sector");
          }
        });
    assertThat(Shell.fail("qemu-io -f raw \"$1\" -c 'read 1M 4k' -c 'read 0 4k'", uri))
        .contains("read failed: Input/output error", "read 4096/4096 bytes at offset 0");
  }

  @Test
  void fioVerifiesParallelWritesOfMixedSizes() throws Exception {
    Shell.assumeInstalled("fio");
    assumeTrue(Shell.attempt("fio --enghelp=nbd").exitCode() == 0, "this fio has no nbd engine");
    Shell.run(
        "fio --name=verify --ioengine=nbd --uri=\"$1\" --iodepth=32 --rw=randwrite --size=16M"
            + " --bsrange=512-128k --verify=crc32c --verify_state_save=0 --randseed=1",
        uri);
    assertThat(device.changes()).hasSizeGreaterThan(100);
  }
}
