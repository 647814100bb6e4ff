package io.thermocline.engine.reactor;

import java.lang.reflect.Constructor;
import java.lang.reflect.InaccessibleObjectException;
import java.util.Objects;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A virtual thread, and the scheduler that the JDK is given for it. Java 25 has no public way to
 * name a scheduler, so this needs {@code java.lang} to be opened, as the launchers do.
 */
final class Fiber extends Inbox.Item<Fiber> implements Executor {

  private static final @Nullable Constructor<?> BUILDER = findBuilder();
  private static final ThreadLocal<@Nullable Fiber> CURRENT = new ThreadLocal<>();

  private final Reactor reactor;
  private @Nullable Runnable continuation;
  private @Nullable DiskRequest request;
  private boolean pausing;

  private Fiber(Reactor reactor) {
    this.reactor = reactor;
  }

  private static @Nullable Constructor<?> findBuilder() {
    try {
      Constructor<?> builder =
          Class.forName("java.lang.ThreadBuilders$VirtualThreadBuilder")
              .getDeclaredConstructor(Executor.class);
      builder.setAccessible(true);
      return builder;
    } catch (ReflectiveOperationException | InaccessibleObjectException e) {
      LoggerFactory.getLogger(Fiber.class)
          .warn(
              "Each request takes a thread, which is slower. Use Java 25, with"
                  + " --add-opens=java.base/java.lang=ALL-UNNAMED ({})",
              e.getClass().getSimpleName());
      return null;
    }
  }

  static boolean areAvailable() {
    return BUILDER != null;
  }

  static void start(Reactor reactor, String name, Runnable work) {
    Fiber fiber = new Fiber(reactor);
    try {
      ((Thread.Builder) Objects.requireNonNull(BUILDER).newInstance(fiber))
          .name(name)
          .start(() -> fiber.live(work));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("cannot make a virtual thread", e);
    }
  }

  private void live(Runnable work) {
    CURRENT.set(this);
    try {
      work.run();
    } finally {
      if (request != null) {
        request.retire();
      }
    }
  }

  static @Nullable Fiber current() {
    return Thread.currentThread().isVirtual() ? CURRENT.get() : null;
  }

  /** The JDK calls this whenever the thread can go on, and first of all to start it. */
  @Override
  @SuppressWarnings("ReferenceEquality") // A thread is always resumed by the same object.
  public void execute(Runnable step) {
    if (continuation == null) {
      continuation = step;
    }
    if (step == continuation) {
      reactor.schedule(this);
    } else {
      // A virtual thread that a library has started from this one inherits its scheduler.
      Helpers.run(step);
    }
  }

  Reactor reactor() {
    return reactor;
  }

  /** Runs it on the calling thread, until it next waits. */
  void resume() {
    Objects.requireNonNull(continuation).run();
  }

  /** On the fiber itself. */
  DiskRequest request() {
    if (request == null) {
      request = new DiskRequest(reactor);
    }
    return request;
  }

  /** On the fiber itself. */
  @SuppressWarnings("ThreadPriorityCheck") // The scheduler is this class.
  void pause() {
    pausing = true;
    Thread.yield();
    pausing = false;
  }

  boolean isPausing() {
    return pausing;
  }
}
