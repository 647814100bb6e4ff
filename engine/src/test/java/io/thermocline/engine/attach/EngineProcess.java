package io.thermocline.engine.attach;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.thermocline.engine.Engine;
import io.thermocline.engine.block.BlockDevice;
import io.thermocline.engine.fuse.ClientThread;
import io.thermocline.engine.pool.PoolConfig;
import io.thermocline.engine.volume.Volume;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * An engine for a test to kill, which takes commands on stdin. If the file "stall" holds a moment
 * such as "before write" or "after flush", a request that gets there prints "stalled" and stays.
 */
public final class EngineProcess {
  private final Engine engine = new Engine();
  private final CompletableFuture<Void> announced = new CompletableFuture<>();
  private final Path stall;
  private final boolean mayStall;
  private final Attachments attachments;

  private EngineProcess(Path folder) throws IOException {
    stall = folder.resolve("stall");
    mayStall = Files.exists(stall);
    engine.addPool(new PoolConfig("pool", folder.resolve("pool"), 512 << 20, false, null, null));
    Keeping real = Keeping.of(folder.resolve("keeper.sock"), engine);
    Keeping keeping =
        new Keeping(
            real.socket(),
            id ->
                real.volumes()
                    .apply(id)
                    .map(found -> new Keeping.Leased(stalling(found.device()), found.lease())),
            real.inDoubt(),
            Duration.ofMinutes(1));
    attachments = new Attachments(folder.resolve("state"), Optional.of(keeping));
  }

  public static void main(String[] args) throws Exception {
    EngineProcess process = new EngineProcess(Path.of(args[0]));
    Runtime.getRuntime().addShutdownHook(new Thread(process::stop));
    process.say("ready");
    BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line = commands.readLine(); line != null; line = commands.readLine()) {
      String[] words = line.split(" ", 2);
      System.out.println(process.obey(words[0], words[1]));
    }
  }

  private void say(String line) {
    System.out.println(line);
    announced.complete(null);
  }

  private Object obey(String verb, String name) throws IOException {
    return switch (verb) {
      case "attach" -> {
        Volume volume = engine.createVolume(name, 300 << 20);
        Path device = attachments.attach(name, stalling(volume), volume.lease());
        attachments.keep(name, volume.id());
        yield device;
      }
      case "detach" -> {
        attachments.detach(name);
        yield "detached";
      }
      case "find" -> attachments.device(name).map(Path::toString).orElse("none");
      case "sync-in-thread" ->
          attachments.waitingFor(name, () -> ClientThread.call(() -> sync(name)));
      case "sync-in-child" ->
          attachments.waitingFor(
              name,
              () -> new ProcessBuilder("sync", file(name).toString()).start().onExit().join());
      default -> throw new IllegalArgumentException(verb);
    };
  }

  private Path file(String name) {
    return attachments.device(name).orElseThrow();
  }

  private String sync(String name) throws IOException {
    try (FileChannel device = FileChannel.open(file(name))) {
      device.force(true);
    }
    return "synced";
  }

  private BlockDevice stalling(BlockDevice device) {
    if (!mayStall) {
      return device;
    }
    return (BlockDevice)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {BlockDevice.class},
            (_, method, arguments) -> {
              try {
                reach("before " + method.getName());
                Object result = method.invoke(device, arguments);
                reach("after " + method.getName());
                return result;
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }

  private void reach(String moment) throws IOException {
    if (Files.readString(stall).equals(moment)) {
      announced.join();
      say("stalled");
      new CompletableFuture<Void>().join();
    }
  }

  private void stop() {
    try (engine) {
      attachments.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
