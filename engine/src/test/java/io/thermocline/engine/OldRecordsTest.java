package io.thermocline.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.thermocline.engine.disk.MemoryDrive.Request;
import io.thermocline.engine.volume.Volume;
import java.io.IOException;
import java.util.Random;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;

/**
 * The ways in which a power loss could bring back a record that was cleared. They need more
 * coincidences than {@link CrashTest} comes by. Each repetition loses different writes.
 */
class OldRecordsTest {
  private static final int OUTCOMES = 40;

  @AutoClose private final TwoPools node = new TwoPools(1, 2);
  private final Random random;

  OldRecordsTest(RepetitionInfo repetition) throws IOException {
    random = new Random(repetition.getCurrentRepetition());
    Sectors.write(node.volume("v"), 0, 8, 1);
    node.volume("v").flush();
  }

  @RepeatedTest(OUTCOMES)
  void aTrimmedExtentNeverShowsItsSlotsNextOwner() throws IOException {
    // The other volume joins the fast pool now, so that no catalog write syncs it later on.
    Volume next = node.volume("next");
    node.move(node.volume("v"), 0, node.slow());
    Sectors.write(next, 0, 8, 2);
    next.zero(0, Engine.EXTENT_BYTES);
    node.move(node.volume("v"), 0, node.fast());

    node.volume("v").zero(0, Engine.EXTENT_BYTES);
    Sectors.write(next, 0, 8, 3);
    assertThat(next.usedBytes(node.fast())).isPositive();
    losePower();

    assertThat(Sectors.read(node.volume("v"), 0, 8)).doesNotContain(3);
  }

  @RepeatedTest(OUTCOMES)
  void theSourceOfAMoveDoesNotUndoALaterTrim() throws IOException {
    node.move(node.volume("v"), 0, node.slow());

    checkThatATrimLasts();
  }

  @RepeatedTest(OUTCOMES)
  void theSourceOfAMoveThatCrashedDoesNotUndoALaterTrim() throws IOException {
    node.fastDrive.hook(
        (request, _, _) -> {
          if (request == Request.WRITE) {
            node.fastDrive.killOpener();
          }
        });
    assertThatThrownBy(() -> node.move(node.volume("v"), 0, node.slow()))
        .hasMessageContaining("dead");
    node.restartAfterCrash();
    assertThat(node.volume("v").usedBytes(node.slow())).isPositive();

    checkThatATrimLasts();
  }

  private void checkThatATrimLasts() throws IOException {
    node.volume("v").zero(0, Engine.EXTENT_BYTES);
    node.volume("v").flush();

    losePower();

    assertThat(Sectors.read(node.volume("v"), 0, 8)).containsOnly(0);
  }

  private void losePower() throws IOException {
    node.fastDrive.losePower(random);
    node.slowDrive.losePower(random);
    node.restartAfterCrash();
  }
}
