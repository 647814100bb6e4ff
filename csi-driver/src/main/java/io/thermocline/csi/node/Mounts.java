package io.thermocline.csi.node;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.thermocline.csi.protocol.FileSystemType;
import io.thermocline.csi.protocol.Refusal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Reads and changes the mounts of this process's namespace. */
final class Mounts {
  private static final Path MOUNTINFO = Path.of("/proc/self/mountinfo");
  private static final int MAX_READS = 10;

  private Mounts() {}

  /**
   * Turns a request's path into the one that mountinfo shows. Links are followed in the parent
   * only, since the path itself may be a dead mount that answers nothing.
   */
  static Path pointOf(String path, String field) throws IOException {
    Path given;
    try {
      given = Path.of(Refusal.required(path, field)).normalize();
    } catch (InvalidPathException e) {
      throw Refusal.invalid(field + " is no valid path: " + e.getReason());
    }
    Path parent = given.getParent();
    if (!given.isAbsolute() || parent == null) {
      throw Refusal.invalid(field + " must be an absolute path below the root, not " + path);
    }
    Path point = realPathOf(parent).resolve(given.getFileName());
    if (Files.isSymbolicLink(point)) {
      throw Refusal.invalid(field + " is a symbolic link; give the path that it leads to");
    }
    return point;
  }

  /** Before Linux 5.8 a read can skip lines while others mount, so two reads have to agree. */
  static List<Mount> all() throws IOException {
    String table = new String(Files.readAllBytes(MOUNTINFO), UTF_8);
    for (int read = 1; read < MAX_READS; read++) {
      String again = new String(Files.readAllBytes(MOUNTINFO), UTF_8);
      if (again.equals(table)) {
        return table.lines().map(Mount::parse).toList();
      }
      table = again;
    }
    throw new IOException("the node's mounts keep changing; try again");
  }

  /** The mount that shows at this path: the last of any that are stacked there. */
  static Optional<Mount> at(Path point) throws IOException {
    return all().reversed().stream().filter(mount -> mount.point().equals(point)).findFirst();
  }

  /**
   * For a plugin in a pod. A mount anywhere but in a folder shared with the node would succeed and
   * stay in the pod, and the kubelet would hand out the empty folder on the node's own disk.
   */
  static void requireSharedWithNode(Path point) throws IOException {
    boolean shared =
        all().stream()
            .filter(mount -> point.startsWith(mount.point()) && !point.equals(mount.point()))
            .reduce((one, next) -> next.point().startsWith(one.point()) ? next : one)
            .filter(mount -> mount.shared() && mount.point().getParent() != null)
            .isPresent();
    if (!shared) {
      throw Refusal.precondition(
          point
              + " is not in a folder that the node pod shares with its node, so no pod would see the"
              + " volume there. Mount the kubelet's real folder at the same path, with"
              + " mountPropagation: Bidirectional, and give it as --kubelet-dir");
    }
  }

  static void mount(Path device, FileSystemType type, List<String> options, Path point)
      throws IOException {
    List<String> arguments = new ArrayList<>(List.of("-t", type.toString()));
    if (!options.isEmpty()) {
      arguments.addAll(List.of("-o", String.join(",", options)));
    }
    arguments.addAll(List.of(device.toString(), point.toString()));
    Program.Outcome outcome = Program.MOUNT.attempt(arguments);
    if (outcome.exitCode() != 0) {
      String cure =
          "; check the mountOptions of the StorageClass or PersistentVolume, and the node's dmesg";
      throw new IOException(Program.MOUNT.failure(outcome).getMessage() + cure);
    }
  }

  static void bind(Path source, Path point) throws IOException {
    Program.MOUNT.run(List.of("--bind", source.toString(), point.toString()));
  }

  /** Adds flags such as "ro" to one mount, and leaves the others of its file system alone. */
  static void addFlags(Path point, List<String> flags) throws IOException {
    List<String> options = new ArrayList<>(List.of("remount", "bind"));
    options.addAll(at(point).orElseThrow().options());
    options.addAll(flags);
    Program.MOUNT.run(List.of("-o", String.join(",", options), point.toString()));
  }

  /** Never lazily: a mount that is in use stays, and the call fails. */
  static void unmountAll(Path point) throws IOException {
    while (at(point).isPresent()) {
      Program.UMOUNT.run(List.of("--no-canonicalize", point.toString()));
    }
  }

  private static Path realPathOf(Path folder) throws IOException {
    Path parent = folder.getParent();
    return Files.exists(folder) || parent == null
        ? folder.toRealPath()
        : realPathOf(parent).resolve(folder.getFileName());
  }
}
