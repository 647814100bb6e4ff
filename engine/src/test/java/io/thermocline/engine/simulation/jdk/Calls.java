package io.thermocline.engine.simulation.jdk;

import io.thermocline.engine.linux.Pages;
import io.thermocline.engine.reactor.Reactors;
import io.thermocline.engine.reactor.Sockets;
import io.thermocline.engine.simulation.network.SimulatedServerSocket;
import io.thermocline.engine.simulation.network.SimulatedSocket;
import io.thermocline.engine.simulation.scheduler.Dice;
import io.thermocline.engine.simulation.scheduler.Scheduler;
import io.thermocline.engine.simulation.scheduler.Task;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the engine's calls for time, chance, threads and monitors are turned into. */
public final class Calls {
  private static final Instant START = Instant.parse("2030-01-01T00:00:00Z");

  private Calls() {}

  @Replaces(System.class)
  public static long nanoTime() {
    return Scheduler.current().nowNanos();
  }

  @Replaces(InstantSource.class)
  public static InstantSource system() {
    return () -> START.plusNanos(nanoTime());
  }

  @Replaces(LockSupport.class)
  public static void parkNanos(long nanos) {
    Task task = currentTask();
    if (nanos > 0 && !task.isInterrupted()) {
      task.park(nanos);
    }
  }

  @Replaces(LockSupport.class)
  public static void park() {
    parkNanos(Scheduler.FOREVER);
  }

  @Replaces(LockSupport.class)
  public static void unpark(Thread thread) {
    Task.of(thread).wake();
  }

  /** The other tasks may or may not get a turn, as on a reactor. */
  @Replaces(Reactors.class)
  public static void pause() {
    Scheduler.mayPreempt();
  }

  @Replaces(Sockets.class)
  public static Socket newSocket() throws IOException {
    return new SimulatedSocket();
  }

  @Replaces(Sockets.class)
  public static ServerSocket newListener() throws IOException {
    return new SimulatedServerSocket();
  }

  @Replaces(Sockets.class)
  public static Socket accept(ServerSocket listener) throws IOException {
    return listener.accept();
  }

  @Replaces(Sockets.class)
  public static Executor workersOf(Socket socket, String name) {
    return new SimulatedExecutor(currentTask().group());
  }

  /** A task that is killed frees nothing, so the collector has to. */
  @Replaces(Pages.class)
  public static MemorySegment allocate(long lengthBytes) {
    return Arena.ofAuto().allocate(lengthBytes, 4096);
  }

  @Replaces(Pages.class)
  public static void free(MemorySegment buffer) {}

  @Replaces(UUID.class)
  public static UUID randomUUID() {
    Dice dice = Scheduler.current().dice();
    return new UUID(
        (dice.nextLong() & ~0xF000L) | 0x4000L, (dice.nextLong() >>> 2) | Long.MIN_VALUE);
  }

  @Replaces(Thread.class)
  public static Thread currentThread() {
    return currentTask().asThread();
  }

  @Replaces(Thread.Builder.OfPlatform.class)
  public static Thread start(Thread.Builder.OfPlatform builder, Runnable work) {
    return currentTask().group().start("thread", work::run).asThread();
  }

  @Replaces(Executors.class)
  public static ExecutorService newCachedThreadPool(ThreadFactory factory) {
    return new SimulatedExecutor(currentTask().group());
  }

  @Replaces(ThreadLocal.class)
  public static <T> ThreadLocal<T> withInitial(Supplier<? extends T> initial) {
    return new TaskLocal<>(initial);
  }

  public static void enterMonitor(Object object) {
    Scheduler.current().monitors().of(object).lock();
  }

  public static void exitMonitor(Object object) {
    Scheduler.current().monitors().of(object).unlock();
  }

  @Replaces(Object.class)
  public static void wait(Object object) throws InterruptedException {
    Scheduler.current().monitors().of(object).awaitNotification(Scheduler.FOREVER);
  }

  @Replaces(Object.class)
  public static void notifyAll(Object object) {
    Scheduler.current().monitors().of(object).notifyWaiters();
  }

  /** The JDK's own has another order in each JVM, as have the sets and maps below. */
  @Replaces(Map.class)
  public static <K, V> Map<K, V> copyOf(Map<? extends K, ? extends V> map) {
    return Collections.unmodifiableMap(new LinkedHashMap<>(map));
  }

  @Replaces(Map.class)
  public static <K, V> Map<K, V> of(K key1, V value1, K key2, V value2) {
    Map<K, V> map = new LinkedHashMap<>();
    map.put(key1, value1);
    map.put(key2, value2);
    return Collections.unmodifiableMap(map);
  }

  @Replaces(Set.class)
  public static <T> Set<T> copyOf(Collection<? extends T> elements) {
    return Collections.unmodifiableSet(new LinkedHashSet<>(elements));
  }

  @Replaces(LoggerFactory.class)
  public static Logger getLogger(Class<?> type) {
    return new TraceLogger();
  }

  private static Task currentTask() {
    return Scheduler.current().running();
  }
}
