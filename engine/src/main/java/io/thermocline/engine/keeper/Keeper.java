package io.thermocline.engine.keeper;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.thermocline.engine.linux.LockFile;
import io.thermocline.engine.linux.PacketSocket;
import io.thermocline.engine.linux.PacketSocket.Packet;
import io.thermocline.engine.linux.Poll;
import io.thermocline.engine.linux.SystemCalls;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Holds one engine's devices open, so that they pause when it ends and do not fail. It has one
 * thread, needs no privilege, and never reads a request.
 *
 * <p>It makes one decision. A thread or child of a killed engine that was waiting for a device
 * cannot die until it gets an answer. Its container then never ends, so no successor is started to
 * give one. If that goes on for too long the keeper drops that device, for the sake of the others.
 */
public final class Keeper {
  /** Well beyond what a killed container needs to end. */
  public static final Duration PATIENCE = Duration.ofSeconds(20);

  private static final Logger LOG = LoggerFactory.getLogger(Keeper.class);
  private static final int MAX_CALLERS = 16;
  private static final int FILE_TYPE_MASK = 0170000;
  private static final int SOCKET_FILE = 0140000;

  private final Duration patience;
  private final Map<String, Held> held = new LinkedHashMap<>();
  private final List<PacketSocket> callers = new ArrayList<>();
  private @Nullable PacketSocket engine;

  /** Readable once the last engine's container has ended, if that engine could provide one. */
  private List<Integer> containerWatch = List.of();

  /** When the last engine left, until that has been looked into. */
  private @Nullable Long leftAtNanos;

  private Keeper(Duration patience) {
    this.patience = patience;
  }

  /** Serves on the socket until the process ends. */
  public static void run(Path socket, Duration patience) throws IOException {
    Files.createDirectories(socket.toAbsolutePath().resolveSibling(""));
    try (LockFile _ = lock(socket);
        PacketSocket listener = listen(socket)) {
      LOG.info("The keeper is listening on {}", socket);
      Keeper keeper = new Keeper(patience);
      while (true) {
        keeper.step(listener);
      }
    }
  }

  /** Returns if a keeper answers on the socket, and otherwise says why not. */
  public static void check(Path socket) throws IOException {
    try (PacketSocket keeper = PacketSocket.connect(socket)) {
      keeper.send(Protocol.CHECK + " " + Protocol.VERSION, List.of());
      String answer = keeper.receive().text();
      if (!answer.equals(Protocol.OK)) {
        throw new IOException("it said: " + answer);
      }
    } catch (IOException e) {
      throw new IOException("no keeper answers on " + socket + " (" + e.getMessage() + ")", e);
    }
  }

  private static LockFile lock(Path socket) throws IOException {
    return LockFile.tryLock(Path.of(socket + ".lock"))
        .orElseThrow(
            () -> new IOException("another keeper has " + socket + "; a node needs only one"));
  }

  private static PacketSocket listen(Path socket) throws IOException {
    if (Files.exists(socket, NOFOLLOW_LINKS)) {
      int mode = (int) Files.getAttribute(socket, "unix:mode", NOFOLLOW_LINKS);
      if ((mode & FILE_TYPE_MASK) != SOCKET_FILE) {
        throw new IOException(socket + " exists and is not a socket; choose another path");
      }
      Files.delete(socket);
    }
    return PacketSocket.listen(socket);
  }

  /** Nothing that a caller does may end the process, which may be all that the devices have. */
  private void step(PacketSocket listener) {
    try {
      List<Integer> watched = new ArrayList<>();
      callers.forEach(caller -> watched.add(caller.descriptor()));
      watched.add(listener.descriptor());
      for (int ready : Poll.awaitReadable(watched, millisOfPatienceLeft())) {
        if (ready == listener.descriptor()) {
          admit(listener.accept());
        } else {
          serve(new PacketSocket(ready));
        }
      }
      if (millisOfPatienceLeft() == 0) {
        leftAtNanos = null;
        freeStuckWaiters();
      }
    } catch (IOException e) {
      LOG.warn("Carrying on after an error: {}", e.getMessage());
      LockSupport.parkNanos(Duration.ofSeconds(1).toNanos());
    }
  }

  private void admit(PacketSocket caller) {
    if (callers.size() == MAX_CALLERS) {
      hangUp(callers.get(callers.getFirst().equals(engine) ? 1 : 0));
    }
    callers.add(caller);
  }

  private void serve(PacketSocket caller) {
    try {
      caller.send(answer(caller, caller.receive()), List.of());
    } catch (EOFException e) {
      hangUp(caller);
    } catch (IOException e) {
      LOG.warn("Hanging up on a caller: {}", e.getMessage());
      hangUp(caller);
    }
  }

  private String answer(PacketSocket caller, Packet packet) throws IOException {
    String[] words = packet.text().split(" ", 3);
    String verb = words[0];
    String argument = words.length > 1 ? words[1] : "";
    if (verb.equals(Protocol.HOLD) && caller.equals(engine)) {
      Held device = Held.from(packet);
      close(held.put(device.key(), device));
      return Protocol.OK;
    }
    if (verb.equals(Protocol.HELLO) && argument.equals(Protocol.VERSION) && engine == null) {
      welcome(caller, packet.descriptors());
      return Protocol.OK;
    }
    packet.discard();
    if (verb.equals(Protocol.DROP) && caller.equals(engine)) {
      close(held.remove(argument));
      return Protocol.OK;
    }
    if (verb.equals(Protocol.HELLO) && argument.equals(Protocol.VERSION)) {
      return Protocol.BUSY;
    }
    return verb.equals(Protocol.CHECK)
        ? Protocol.OK
        : Protocol.REFUSED + " this keeper speaks version " + Protocol.VERSION + ", after a hello";
  }

  private void welcome(PacketSocket caller, List<Integer> watch) throws IOException {
    engine = caller;
    leftAtNanos = null;
    containerWatch.forEach(SystemCalls::close);
    containerWatch = watch;
    LOG.info("An engine has connected; devices held: {}", held.size());
    for (Held device : held.values()) {
      device.sendTo(caller);
    }
  }

  private void hangUp(PacketSocket caller) {
    callers.remove(caller);
    caller.close();
    if (caller.equals(engine)) {
      engine = null;
      leftAtNanos = System.nanoTime();
      LOG.info("The engine has gone; devices paused until the next one: {}", held.size());
    }
  }

  private int millisOfPatienceLeft() {
    return leftAtNanos == null
        ? Poll.FOREVER
        : (int) Math.max(0, patience.minusNanos(System.nanoTime() - leftAtNanos).toMillis());
  }

  private void freeStuckWaiters() throws IOException {
    if (!containerWatch.isEmpty() && Poll.isReadable(containerWatch.getFirst())) {
      return;
    }
    for (Held device : List.copyOf(held.values())) {
      if (device.hasWaiters()) {
        LOG.error(
            "Dropping a device ({}): the engine died while waiting for it, and cannot end"
                + " otherwise. Its I/O fails from now on; delete its pods to mount it again",
            device.note());
        close(held.remove(device.key()));
      }
    }
  }

  private static void close(@Nullable Held device) {
    if (device != null) {
      device.close();
    }
  }
}
