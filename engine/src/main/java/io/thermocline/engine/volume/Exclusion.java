package io.thermocline.engine.volume;

import io.thermocline.engine.pool.Monitors;
import io.thermocline.engine.pool.SlotRecord;

/**
 * Who may change an extent, and who has to wait. Like {@link Integrity} it is a part of {@link
 * Extent}, with the same monitor.
 *
 * <ul>
 *   <li><b>Writes</b> run side by side, except that the first write to a chunk has that chunk to
 *       itself while it is {@code filling} it.
 *   <li>A <b>hold</b> keeps all other writes out. Zeroing takes one, as do a write that splits a
 *       disk block and the last step of a move.
 * </ul>
 */
abstract class Exclusion extends Integrity {
  private boolean held;

  Exclusion(SlotRecord record) {
    super(record);
  }

  /** Waits until no write is under way, and keeps new ones out until {@link #release}. */
  final synchronized void hold() {
    boolean interrupted = false;
    while (held) {
      interrupted |= Monitors.await(this);
    }
    held = true;
    while (hasWriters()) {
      interrupted |= Monitors.await(this);
    }
    Monitors.restoreInterrupt(interrupted);
  }

  /** The same, but only if that takes no waiting. */
  final synchronized boolean tryHold() {
    boolean free = !held && !hasWriters();
    held |= free;
    return free;
  }

  final synchronized void release() {
    held = false;
    notifyAll();
  }

  /** Under the monitor: waits until a write to these chunks may begin. */
  final void awaitTurn(long touched) {
    boolean interrupted = false;
    while (held || isFilling(touched)) {
      interrupted |= Monitors.await(this);
    }
    Monitors.restoreInterrupt(interrupted);
  }

  /** Under the monitor, in its turn. The {@code fresh} chunks are written for the first time. */
  final void beginWrite(long fresh) {
    Unrest now = unrest();
    now.filling |= fresh;
    now.writers++;
  }

  /** Under the monitor. A write that was {@code alone} gives up its hold. */
  final void endWrite(long touched, long fresh, boolean alone) {
    Unrest now = unrest();
    now.filling &= ~fresh;
    now.changed |= touched;
    now.writers--;
    held &= !alone;
    notifyAll();
  }

  final synchronized boolean moving() {
    Unrest now = unrestIfAny();
    return now != null && now.moving;
  }

  final synchronized void endMove() {
    unrest().moving = false;
    dropUnrestIfOver();
  }

  /** Has a move that is under way copy these chunks again. */
  final synchronized void noteChanged(long chunks) {
    if (moving()) {
      unrest().changed |= chunks;
    }
  }

  /** In a move: the chunks in which a write or a zeroing has ended since the last call. */
  final synchronized long takeChanged() {
    Unrest now = unrest();
    long taken = now.changed;
    now.changed = 0;
    return taken;
  }

  private boolean hasWriters() {
    Unrest now = unrestIfAny();
    return now != null && now.writers > 0;
  }

  private boolean isFilling(long chunks) {
    Unrest now = unrestIfAny();
    return now != null && (now.filling & chunks) != 0;
  }
}
