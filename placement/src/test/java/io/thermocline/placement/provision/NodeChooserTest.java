package io.thermocline.placement.provision;

import static org.assertj.core.api.Assertions.assertThat;

import io.thermocline.placement.provision.NodeChooser.Candidate;
import io.thermocline.placement.provision.NodeChooser.Chosen;
import java.util.List;
import org.junit.jupiter.api.Test;

class NodeChooserTest {
  private static final Candidate SMALL = new Candidate("small", 100, 0, 0);
  private static final Candidate BUSY = new Candidate("busy", 1000, 10, 3000);
  private static final Candidate ROOMY = new Candidate("roomy", 1000, 500, 500);
  private static final Candidate FULL = new Candidate("full", 2000, 2000, 2000);

  @Test
  void takesTheFirstPreferredNodeThatFits() {
    assertThat(choose(200, List.of(), List.of("gone", "small", "full", "busy", "roomy")))
        .isEqualTo(new Chosen("busy", true));
  }

  @Test
  void otherwiseTakesTheLeastPromisedForItsSize() {
    assertThat(choose(10, List.of(), List.of())).isEqualTo(new Chosen("small", false));
    assertThat(choose(90, List.of(), List.of())).isEqualTo(new Chosen("roomy", false));
  }

  @Test
  void neverLeavesTheAllowedNodes() {
    assertThat(choose(10, List.of("busy"), List.of("roomy"))).isEqualTo(new Chosen("busy", false));
    assertThat(choose(10, List.of("gone"), List.of())).isEqualTo(new NodeChooser.NoNode());
    assertThat(choose(101, List.of("small", "full"), List.of()))
        .isEqualTo(new NodeChooser.NoSpace(FULL));
  }

  private static NodeChooser.Choice choose(
      long size, List<String> allowed, List<String> preferred) {
    return NodeChooser.choose(size, allowed, preferred, List.of(SMALL, BUSY, ROOMY, FULL));
  }
}
