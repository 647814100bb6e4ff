package io.thermocline.cli.serve;

import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.cli.Thermocline;
import io.thermocline.cli.serve.Flags.PoolFlag;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FlagsTest {
  @TempDir Path folder;

  @ParameterizedTest
  @CsvSource({"512,512", "64M,67108864", "64Mi,67108864", "64mib,67108864", "1.5G,1610612736"})
  void sizesArePowersOf1024(String text, long bytes) {
    assertThat(Flags.bytes(text)).isEqualTo(bytes);
  }

  @Test
  void aPathMayHaveColons() {
    String disk = "/dev/disk/by-path/pci-0000:00:1f.2";
    assertThat(PoolFlag.parse("a=" + disk)).isEqualTo(new PoolFlag("a", Path.of(disk), 0));
    assertThat(PoolFlag.parse("a=x:y/z:1K")).isEqualTo(new PoolFlag("a", Path.of("x:y/z"), 1024));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --pool b                              | 2 | NAME=PATH[:SIZE]
          --pool b=                             | 2 | NAME=PATH[:SIZE]
          --pool b=DIR/b:1GB                    | 2 | '1GB' is not a size
          --pool b=DIR/b:0                      | 2 | '0' is not a size
          --pool a=DIR/b:1G                     | 2 | pool a is given twice
          --pool b=DIR/./a:1G                   | 2 | /a is given twice
          --volume v                            | 2 | NAME:SIZE
          --volume v:-1G                        | 2 | '-1G' is not a size
          --volume v:99999999P                  | 2 | is not a size
          --volume v:100P                       | 2 | too large
          --volume v:1000                       | 2 | multiple of 512
          --volume ../v:1G                      | 2 | '../v' is not a name
          --volume v:1G --volume v:2G           | 2 | volume v is given twice
          --tier-every soon                     | 2 | is not a duration
          --tier-every 0s                       | 2 | at least 10ms
          --simulate b=8ms                      | 2 | --simulate names 'b'
          --simulate a=8ms:0                    | 2 | at least 1
          --simulate a=8ms:x                    | 2 | POOL=LATENCY[:DEPTH]
          --wipe b                              | 2 | --wipe names 'b'
          --pool b=DIR/b                        | 1 | add :SIZE
          --pool b=DIR/b:1M                     | 1 | a pool needs at least
          --nbd DIR/nowhere/nbd                 | 1 | does not exist
          """)
  void aBadFlagGetsOneLineAndChangesNothing(String flags, int exitCode, String message) {
    StringWriter err = new StringWriter();
    String line = "serve --pool a=DIR/a:64M " + flags;

    int status =
        Thermocline.commandLine()
            .setErr(new PrintWriter(err))
            .execute(line.replace("DIR", folder.toString()).split(" "));

    assertThat(err.toString()).hasLineCount(1).contains(message);
    assertThat(status).isEqualTo(exitCode);
    assertThat(folder).isEmptyDirectory();
  }
}
