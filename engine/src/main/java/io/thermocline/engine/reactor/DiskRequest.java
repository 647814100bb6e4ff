package io.thermocline.engine.reactor;

import io.thermocline.engine.linux.DiskCalls;
import io.thermocline.engine.linux.KernelAio;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The one call to a disk that a fiber may have under way. It is used again for the next. */
final class DiskRequest extends Inbox.Item<DiskRequest> implements Runnable {

  private static final long UNDER_WAY = Long.MIN_VALUE;

  private final Reactor reactor;
  private final Thread owner = Thread.currentThread();
  private final int tag;

  private @Nullable DiskLane lane;
  private DiskCalls.Kind kind = DiskCalls.Kind.SYNC;
  private int descriptor;
  private long address;
  private long lengthBytes;
  private long offsetBytes;
  private volatile long result;

  DiskRequest(Reactor reactor) {
    this.reactor = reactor;
    tag = reactor.requestTags().add(this);
  }

  /** No interrupt ends the wait, since the kernel has the memory until the request ends. */
  long call(DiskLane on, DiskCalls.Kind what, int file, long memory, long length, long offset) {
    lane = on;
    kind = what;
    descriptor = file;
    address = memory;
    lengthBytes = length;
    offsetBytes = offset;
    result = UNDER_WAY;
    reactor.submit(this);
    boolean interrupted = false;
    while (result == UNDER_WAY) {
      LockSupport.park();
      interrupted |= Thread.interrupted();
    }
    if (interrupted) {
      owner.interrupt();
    }
    return result;
  }

  DiskLane lane() {
    return Objects.requireNonNull(lane);
  }

  long lengthBytes() {
    return lengthBytes;
  }

  void addTo(KernelAio.Batch batch) {
    batch.add(tag, kind, descriptor, address, lengthBytes, offsetBytes);
  }

  /** Makes the call on this thread. */
  @Override
  public void run() {
    end(DiskCalls.BLOCKING.call(kind, descriptor, address, lengthBytes, offsetBytes));
  }

  void end(long outcome) {
    result = outcome;
    LockSupport.unpark(owner);
  }

  void retire() {
    reactor.requestTags().remove(tag);
  }
}
