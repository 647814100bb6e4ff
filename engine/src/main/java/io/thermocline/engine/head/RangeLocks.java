package io.thermocline.engine.head;

import io.thermocline.engine.layout.Range;
import io.thermocline.engine.pool.Monitors;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/**
 * Makes changes to overlapping bytes take turns, first come first served. Side by side they could
 * reach the replicas in different orders.
 *
 * <p>Each hold counts the earlier ones in its way, and is woken alone when the last has gone.
 */
final class RangeLocks {
  /** In order of arrival. */
  private final List<Hold> holds = new ArrayList<>();

  private final Deque<Hold> spare = new ArrayDeque<>();

  /** Bytes that are held, or waited for. Close it once only: it is then used again. */
  final class Hold implements AutoCloseable {
    private long start;
    private long end;
    private boolean exclusive;

    /** Changed under the monitor of the locks. */
    private volatile int inTheWay;

    private boolean blocks(Hold later) {
      return exclusive && start < later.end && later.start < end;
    }

    private synchronized void awaitTurn() {
      boolean interrupted = false;
      while (inTheWay > 0) {
        interrupted |= Monitors.await(this);
      }
      Monitors.restoreInterrupt(interrupted);
    }

    private synchronized void wake() {
      notifyAll();
    }

    @Override
    public void close() {
      leave(this);
    }
  }

  Hold hold(Range range) {
    return hold(range.offsetBytes(), range.endBytes() - range.offsetBytes());
  }

  Hold hold(long offsetBytes, long lengthBytes) {
    return take(offsetBytes, offsetBytes + lengthBytes, true);
  }

  /** Waits for the holds that there are now, and keeps no new one waiting. */
  void drain() {
    take(Long.MIN_VALUE, Long.MAX_VALUE, false).close();
  }

  private Hold take(long start, long end, boolean exclusive) {
    Hold hold = join(start, end, exclusive);
    if (hold.inTheWay > 0) {
      hold.awaitTurn();
    }
    return hold;
  }

  private synchronized Hold join(long start, long end, boolean exclusive) {
    Hold hold = spare.isEmpty() ? new Hold() : spare.pop();
    hold.start = start;
    hold.end = end;
    hold.exclusive = exclusive;
    int inTheWay = 0;
    for (int i = 0; i < holds.size(); i++) {
      inTheWay += holds.get(i).blocks(hold) ? 1 : 0;
    }
    hold.inTheWay = inTheWay;
    holds.add(hold);
    return hold;
  }

  private synchronized void leave(Hold hold) {
    int place = holds.indexOf(hold);
    holds.remove(place);
    for (int i = place; i < holds.size(); i++) {
      Hold later = holds.get(i);
      if (hold.blocks(later)) {
        int left = later.inTheWay - 1;
        later.inTheWay = left;
        if (left == 0) {
          later.wake();
        }
      }
    }
    spare.push(hold);
  }
}
