package io.thermocline.engine;

import io.thermocline.engine.disk.MemoryDrive;
import io.thermocline.engine.pool.Pool;
import io.thermocline.engine.volume.MoveBudget;
import io.thermocline.engine.volume.Volume;
import java.io.IOException;
import java.util.List;

/** An engine on two drives in memory, "fast" and "slow". */
public final class TwoPools implements AutoCloseable {
  public final MemoryDrive fastDrive;
  public final MemoryDrive slowDrive;
  public Engine engine = new Engine();

  public TwoPools(int fastSlots, int slowSlots, int blockBytes) throws IOException {
    fastDrive = new MemoryDrive(fastSlots, blockBytes);
    slowDrive = new MemoryDrive(slowSlots, blockBytes);
    restart();
  }

  public TwoPools(int fastSlots, int slowSlots) throws IOException {
    this(fastSlots, slowSlots, 512);
  }

  public void restart() throws IOException {
    restartWith("fast", "slow");
  }

  public void restartWith(String... pools) throws IOException {
    engine.close();
    start(pools);
  }

  /** Starts again without letting the engine write anything more. */
  public void restartAfterCrash() throws IOException {
    restartAfterCrashWith("fast", "slow");
  }

  public void restartAfterCrashWith(String... pools) throws IOException {
    fastDrive.killOpener();
    slowDrive.killOpener();
    try {
      engine.close();
    } catch (IOException _) {
      // It is dead already; this only ends its threads.
    }
    fastDrive.hook((_, _, _) -> {});
    slowDrive.hook((_, _, _) -> {});
    start(pools);
  }

  private void start(String... pools) throws IOException {
    engine = new Engine();
    engine.orderPools(List.of("fast", "slow"));
    for (String pool : pools) {
      add(pool);
    }
  }

  public Pool add(String pool) throws IOException {
    return engine.addPool(pool, (pool.equals("fast") ? fastDrive : slowDrive).open());
  }

  public Pool fast() {
    return engine.pool("fast").orElseThrow();
  }

  public Pool slow() {
    return engine.pool("slow").orElseThrow();
  }

  /** The volume of this name, made if need be, of eight extents. */
  public Volume volume(String name) throws IOException {
    return engine.createVolume(name, 8L * Engine.EXTENT_BYTES);
  }

  public boolean move(Volume volume, int extent, Pool to) throws IOException {
    return engine.mover().move(volume, extent, to, MoveBudget.unlimited());
  }

  @Override
  public void close() throws IOException {
    engine.close();
  }
}
