package io.thermocline.csi;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test a node of its own. */
abstract class NodeTestBase {
  RunningNode node;

  @BeforeEach
  void startNode(@TempDir Path folder) throws IOException {
    node = new RunningNode(folder);
  }

  @AfterEach
  void stopNode() throws IOException {
    if (node != null) {
      node.close();
    }
  }

  /** Stores a word in a pod's volume, be that a folder or a device. */
  void write(String pod, String word) throws IOException {
    node.sh("printf %s | dd of=%s bs=4k conv=sync,fsync status=none".formatted(word, dataOf(pod)));
  }

  String read(String pod) throws IOException {
    return node.sh("dd if=%s bs=4k count=1 status=none | tr -d '\\0'".formatted(dataOf(pod)));
  }

  private String dataOf(String pod) throws IOException {
    return node.succeeds("test -b " + pod) ? pod : pod + "/data";
  }
}
