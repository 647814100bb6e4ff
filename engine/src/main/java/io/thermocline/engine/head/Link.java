package io.thermocline.engine.head;

import io.thermocline.engine.copy.Op;
import io.thermocline.engine.copy.Request;
import io.thermocline.engine.copy.Session;
import io.thermocline.engine.copy.UnreachableException;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A head's line to one node's copy. It outlasts sessions, and knows what is not flushed there. */
final class Link {
  private final String node;
  private final boolean local;
  private final ReentrantLock connecting = new ReentrantLock();

  /** Changes that were sent and have not failed; those that are done; those that are flushed. */
  private final AtomicLong begun = new AtomicLong();

  private final AtomicLong done = new AtomicLong();
  private final AtomicLong flushed = new AtomicLong();

  private volatile @Nullable Session session;
  private volatile long lastSeenNanos = System.nanoTime();
  private volatile String whyAway;
  private volatile boolean lostCache;
  private volatile boolean missing;

  /** A request that is under way. */
  interface Call {
    byte[] await() throws LinkFailure;
  }

  Link(String node, boolean local) {
    this.node = node;
    this.local = local;
    whyAway = "there is no connection to " + node;
  }

  String node() {
    return node;
  }

  boolean local() {
    return local;
  }

  /** Held by whoever is getting the link a session. */
  ReentrantLock connecting() {
    return connecting;
  }

  Optional<Session> session() {
    return Optional.ofNullable(session).filter(Session::isOpen);
  }

  boolean connected() {
    Session current = session;
    return current != null && current.isOpen();
  }

  /** Whether a pool with data of the copy has failed, as of the last answer. */
  boolean failing() {
    return session().filter(open -> open.status().failing()).isPresent();
  }

  /** The same for the last session, also once that has ended. */
  boolean wasFailing() {
    Session last = session;
    return last != null && last.status().failing();
  }

  /** Whether the copy knew of bad chunks, as of the last answer. */
  boolean reportsDamage() {
    return session().filter(open -> open.status().damaged()).isPresent();
  }

  void install(Session next) {
    session = next;
    lostCache = false;
    missing = false;
    noteIfConnected();
  }

  void close() {
    session().ifPresent(Session::close);
  }

  void noteIfConnected() {
    if (connected()) {
      lastSeenNanos = System.nanoTime();
    }
  }

  long lastSeenNanos() {
    return lastSeenNanos;
  }

  String whyAway() {
    return whyAway;
  }

  void setWhyAway(IOException failure) {
    whyAway = String.valueOf(failure.getMessage());
  }

  /** Whether the copy is known to be gone, or to have lost its cache with writes in it. */
  boolean hasLostWrites() {
    return missing || (lostCache && dirty());
  }

  void noteMissing() {
    missing = true;
  }

  void noteLostCache() {
    lostCache = true;
  }

  /**
   * Whether a power loss there could take a write that has been, or is about to be, acknowledged.
   */
  boolean dirty() {
    long covered = flushed.get();
    return begun.get() > covered;
  }

  boolean needsFlush() {
    return done.get() > flushed.get();
  }

  /** For what an earlier head may have left unflushed. */
  void markDirty() {
    begun.incrementAndGet();
    done.incrementAndGet();
  }

  /** What a read is expected to take. */
  long readNanos() {
    Session current = openSession();
    return current == null ? Long.MAX_VALUE : current.readNanos();
  }

  byte[] call(Request request) throws LinkFailure {
    return start(request, request.op().changesData()).await();
  }

  /** For a change that its sender flushes before anyone relies on it. It leaves the link clean. */
  void callUncounted(Request request) throws LinkFailure {
    start(request, false).await();
  }

  /** A pod's read. */
  void read(long offsetBytes, int length, MemorySegment buffer, long at) throws LinkFailure {
    Session current = openSession();
    if (current == null) {
      throw away();
    }
    finish(current, current.start(Op.READ, offsetBytes, length, 0, buffer, at), Op.READ, false, 0);
  }

  private @Nullable Session openSession() {
    Session current = session;
    return current != null && current.isOpen() ? current : null;
  }

  private LinkFailure away() {
    return new LinkFailure(this, new UnreachableException(whyAway));
  }

  /** The caller has to await it. */
  private Call start(Request request, boolean counted) {
    Session current = openSession();
    if (current == null) {
      return () -> {
        throw away();
      };
    }
    long doneBefore = begin(counted);
    Session.Pending pending = current.start(request);
    return () -> finish(current, pending, request.op(), counted, doneBefore);
  }

  /** Returns how many changes are done. */
  private long begin(boolean counted) {
    if (counted) {
      // Before it is sent. After its answer, a new session could be judged in between.
      begun.incrementAndGet();
    }
    return done.get();
  }

  private byte[] finish(
      Session current, Session.Pending pending, Op op, boolean counted, long doneBefore)
      throws LinkFailure {
    try {
      byte[] answer = pending.await();
      lastSeenNanos = System.nanoTime();
      if (counted) {
        done.incrementAndGet();
      } else if (op == Op.FLUSH) {
        flushed.accumulateAndGet(doneBefore, Math::max);
      }
      return answer;
    } catch (IOException e) {
      if (counted) {
        begun.decrementAndGet();
      }
      if (e instanceof UnreachableException) {
        setWhyAway(e);
        current.close();
      }
      throw new LinkFailure(this, e);
    }
  }

  /** As {@link #callAll} for a pod's write or zeroing. It allocates only if one fails. */
  static List<LinkFailure> changeAll(
      List<Link> links,
      Op op,
      long offsetBytes,
      int length,
      long period,
      MemorySegment buffer,
      long at) {
    return sendFrom(0, links, op, offsetBytes, length, period, buffer, at);
  }

  /** The same for a flush of those that need one. */
  static List<LinkFailure> flushAll(List<Link> links) {
    return sendFrom(0, links, Op.FLUSH, 0, 0, 0, Request.NOTHING, 0);
  }

  /**
   * Goes through the links twice, for this node's copy to be last. Each call starts one request,
   * recurses, and then awaits it, so what is under way lies on the stack.
   */
  private static List<LinkFailure> sendFrom(
      int firstTurn,
      List<Link> links,
      Op op,
      long offsetBytes,
      int length,
      long period,
      MemorySegment buffer,
      long at) {
    for (int turn = firstTurn; turn < 2 * links.size(); turn++) {
      Link link = links.get(turn % links.size());
      if (link.local != (turn >= links.size()) || (op == Op.FLUSH && !link.needsFlush())) {
        continue;
      }
      Session current = link.openSession();
      if (current == null) {
        return prepend(
            link.away(), sendFrom(turn + 1, links, op, offsetBytes, length, period, buffer, at));
      }
      long doneBefore = link.begin(op.changesData());
      Session.Pending pending = current.start(op, offsetBytes, length, period, buffer, at);
      List<LinkFailure> failures =
          sendFrom(turn + 1, links, op, offsetBytes, length, period, buffer, at);
      try {
        link.finish(current, pending, op, op.changesData(), doneBefore);
        return failures;
      } catch (LinkFailure failure) {
        return prepend(failure, failures);
      }
    }
    return List.of();
  }

  private static List<LinkFailure> prepend(LinkFailure first, List<LinkFailure> others) {
    return Stream.concat(Stream.of(first), others.stream()).toList();
  }

  /** Sends a request to each at once, and returns the failures. */
  static List<LinkFailure> callAll(Collection<Link> links, Request request) {
    List<Call> calls = new ArrayList<>(links.size());
    // This node's copy last, as its call returns only when it is done.
    for (boolean local : new boolean[] {false, true}) {
      for (Link link : links) {
        if (link.local == local) {
          calls.add(link.start(request, request.op().changesData()));
        }
      }
    }
    List<LinkFailure> failures = new ArrayList<>(0);
    for (Call call : calls) {
      try {
        call.await();
      } catch (LinkFailure failure) {
        failures.add(failure);
      }
    }
    return failures;
  }

  @Override
  public String toString() {
    return node;
  }
}
