package io.thermocline.e2e.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The programs that Thermocline is compared with, each on a filled file of its own. */
final class Peers {
  private static final List<String> QEMU_AIO = List.of("native", "io_uring");

  private interface Starter {
    Subject.Setup start(String variant) throws Exception;
  }

  private final Bench bench;
  private final Scope scope;

  Peers(Bench bench) {
    this.bench = bench;
    this.scope = bench.scope();
  }

  List<Subject> blockDevices() throws Exception {
    List<Subject> peers = new ArrayList<>();
    if (has("qemu-storage-daemon", "qemu-system-common")) {
      peers.add(qemu("qemu-storage-daemon + loop", this::storageDaemon));
    }
    if (has("nbdkit", "nbdkit") && has("nbdfuse", "libnbd-bin")) {
      peers.add(
          new Subject("nbdkit + nbdfuse + loop", Subject.Role.PEER, List.of(nbdfuse(nbdkit()))));
    }
    return peers;
  }

  List<Subject> nbdServers() throws Exception {
    List<Subject> peers = new ArrayList<>();
    if (has("qemu-nbd", "qemu-utils")) {
      peers.add(qemu("qemu-nbd", this::qemuNbd));
    }
    if (has("nbdkit", "nbdkit")) {
      peers.add(new Subject("nbdkit", Subject.Role.PEER, List.of(nbdkit())));
    }
    return peers;
  }

  private boolean has(String program, String debianPackage) {
    boolean installed = Programs.find(program).isPresent();
    if (!installed) {
      bench
          .section()
          .note(
              "Skipped: %s is not installed, so no verdict takes it into account; install the package %s.",
              program, debianPackage);
    }
    return installed;
  }

  /** Containers often forbid io_uring, so one of the two may fail to start. */
  private Subject qemu(String name, Starter starter) throws Exception {
    List<Subject.Setup> setups = new ArrayList<>();
    for (String aio : QEMU_AIO) {
      try {
        setups.add(starter.start(aio));
      } catch (IOException e) {
        if (setups.isEmpty()) {
          throw e;
        }
        bench.section().note("%s does not run with aio=%s here: %s", name, aio, e.getMessage());
      }
    }
    return new Subject(name, Subject.Role.PEER, setups);
  }

  private Path filledFile(String name) throws Exception {
    Path file = scope.sparseFile(name, Contest.volumeBytes(bench.settings()));
    return bench.filled(bench.device(file)).path();
  }

  private Subject.Setup storageDaemon(String aio) throws Exception {
    Path file = filledFile("qemu-" + aio);
    Path mount = Files.createFile(scope.control().resolve("qemu-" + aio));
    Programs.Child daemon =
        mounting(
            mount,
            "qemu-storage-daemon",
            "--blockdev",
            "driver=file,node-name=disk,cache.direct=on,discard=unmap,aio="
                + aio
                + ",filename="
                + file,
            "--export",
            "type=fuse,id=export,node-name=disk,writable=on,allow-other=off,mountpoint=" + mount);
    return new Subject.Setup("aio=" + aio, loop(mount), file, daemon.process().pid());
  }

  private Subject.Setup qemuNbd(String aio) throws Exception {
    Path file = filledFile("qemu-" + aio);
    Path socket = scope.control().resolve(aio + ".sock");
    Path ready = scope.control().resolve(aio + ".pid");
    Programs.Child server =
        Programs.start(
            scope,
            List.of(
                "qemu-nbd",
                "--format=raw",
                "--cache=none",
                "--aio=" + aio,
                "--discard=unmap",
                "--persistent",
                "--shared=8",
                "--socket=" + socket,
                "--pid-file=" + ready,
                file));
    server.await("qemu-nbd listens", () -> Files.exists(ready));
    return new Subject.Setup("aio=" + aio, bench.export(socket), file, server.process().pid());
  }

  private Subject.Setup nbdkit() throws Exception {
    Path file = filledFile("nbdkit");
    Path socket = scope.control().resolve("nbdkit.sock");
    Path ready = scope.control().resolve("nbdkit.pid");
    Programs.Child server =
        Programs.start(
            scope,
            List.of(
                "nbdkit",
                "--foreground",
                "--unix",
                socket,
                "--pidfile",
                ready,
                "file",
                "file=" + file,
                "cache=none",
                "fadvise=random"));
    server.await("nbdkit listens", () -> Files.exists(ready));
    bench
        .section()
        .note(
            "nbdkit has no direct I/O. With cache=none it asks the kernel to drop what it has read, and answers a write before the storage has it.");
    return new Subject.Setup("cache=none", bench.export(socket), file, server.process().pid());
  }

  private Subject.Setup nbdfuse(Subject.Setup server) throws Exception {
    Path folder = Files.createDirectory(scope.control().resolve("nbdfuse"));
    Path disk = folder.resolve("disk");
    mounting(folder, "nbdfuse", disk, "--unix", server.place().path());
    return new Subject.Setup(server.name(), loop(disk), server.file(), server.server());
  }

  private Programs.Child mounting(Path mount, Object... command) throws Exception {
    scope.own(() -> Mounts.removeUnder(mount.toString()));
    Programs.Child child = Programs.start(scope, List.of(command));
    child.await(command[0] + " has mounted", () -> !Mounts.under(mount.toString()).isEmpty());
    return child;
  }

  private Fio.Place loop(Path file) throws IOException {
    Path device = Path.of(Programs.run("losetup", "--find", "--show", "--direct-io=on", file));
    scope.own(() -> Programs.run("losetup", "--detach", device));
    if (!Files.readString(Path.of("/sys/block/" + device.getFileName(), "loop/dio"))
        .startsWith("1")) {
      throw new IOException("the kernel gives " + device + " no direct I/O on " + file);
    }
    return bench.device(device);
  }
}
