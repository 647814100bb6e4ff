package io.thermocline.engine.disk;

import io.thermocline.engine.linux.HugePages;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Buffers of one size that threads borrow, so that memory follows the work under way and not the
 * number of threads. Nobody waits for one. A buffer has whatever its last borrower left in it.
 */
public final class SharedBuffers {
  public static final int PIECE_BYTES = 1 << 20;

  /** For whatever copies or checks an extent piece by piece. */
  public static final SharedBuffers PIECES = new SharedBuffers(PIECE_BYTES, 16);

  private final int bufferBytes;
  private final int mostKept;
  private final Deque<Loan> idle = new ArrayDeque<>();
  private int kept;

  /** Close it once only: it is then lent again. */
  public final class Loan implements AutoCloseable {
    private final MemorySegment memory;
    private final boolean lasting;

    private Loan(MemorySegment memory, boolean lasting) {
      this.memory = memory;
      this.lasting = lasting;
    }

    public MemorySegment memory() {
      return memory;
    }

    @Override
    public void close() {
      takeBack(this);
    }
  }

  /**
   * Buffers are cut from {@link HugePages} as needed, so their size divides that of one. Those
   * beyond {@code mostKept} are ordinary memory, and are left to the collector.
   */
  public SharedBuffers(int bufferBytes, int mostKept) {
    this.bufferBytes = bufferBytes;
    this.mostKept = mostKept;
  }

  public Loan borrow() {
    Loan loan = takeLasting();
    return loan == null ? new Loan(Buffers.allocate(bufferBytes), false) : loan;
  }

  private synchronized @Nullable Loan takeLasting() {
    if (idle.isEmpty() && kept < mostKept) {
      MemorySegment page = HugePages.allocate();
      for (int at = 0; at < HugePages.BYTES; at += bufferBytes, kept++) {
        idle.add(new Loan(page.asSlice(at, bufferBytes), true));
      }
    }
    return idle.poll();
  }

  private synchronized void takeBack(Loan loan) {
    if (loan.lasting) {
      idle.push(loan);
    }
  }
}
