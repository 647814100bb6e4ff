package io.thermocline.placement.tiering;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** The moves that the {@link Planner} asks for, grouped into flows. */
public final class Plan {
  private final Map<Flow, int[]> extentsOfFlow;

  private Plan(Map<Flow, int[]> extentsOfFlow) {
    this.extentsOfFlow = extentsOfFlow;
  }

  /** The flows in an order in which they can run: demotions first. */
  public List<Flow> flows() {
    return List.copyOf(extentsOfFlow.keySet());
  }

  /** The indexes of a flow's extents in their volume, the most pressing first. */
  public IntStream extentsOf(Flow flow) {
    int[] extents = extentsOfFlow.get(flow);
    if (extents == null) {
      throw new IllegalArgumentException(flow + " is not part of this plan");
    }
    return Arrays.stream(extents);
  }

  /** A plan in the making. Each extent moves at most once. */
  static final class Draft {
    private record Route(int volume, int from, int to, Cause cause) {}

    private static final class Load {
      final IntStream.Builder extents = IntStream.builder();
      long requests;
    }

    private static final Cause[] CAUSES = Cause.values();

    private final NodeSnapshot node;
    private final int[] poolOf;
    private final byte[] causeOf;
    private final IntStream.Builder demotions = IntStream.builder();
    private final IntStream.Builder promotions = IntStream.builder();
    private final long[][] arrivalsByCauseAndPool;
    private boolean empty = true;

    Draft(NodeSnapshot node) {
      this.node = node;
      poolOf = Arrays.copyOf(node.poolOf, node.rows);
      causeOf = new byte[node.rows];
      arrivalsByCauseAndPool = new long[CAUSES.length][node.pools.size()];
    }

    /** Where the row is once the moves so far are done. */
    int poolOf(int row) {
      return poolOf[row];
    }

    boolean moves(int row) {
      return poolOf[row] != node.poolOf[row];
    }

    boolean isEmpty() {
      return empty;
    }

    /** How many extents go to these pools for this cause. */
    long count(Cause cause, IntPredicate pools) {
      long[] arrivals = arrivalsByCauseAndPool[numberOf(cause)];
      return IntStream.range(0, arrivals.length).filter(pools).mapToLong(p -> arrivals[p]).sum();
    }

    void demote(int row, int to, Cause cause) {
      demotions.add(row);
      move(row, to, cause);
    }

    void promote(int row, int to, Cause cause) {
      promotions.add(row);
      move(row, to, cause);
    }

    void redirect(int row, int to) {
      arrivalsByCauseAndPool[causeOf[row]][poolOf[row]]--;
      move(row, to, CAUSES[causeOf[row]]);
    }

    private void move(int row, int to, Cause cause) {
      poolOf[row] = to;
      causeOf[row] = numberOf(cause);
      arrivalsByCauseAndPool[causeOf[row]][to]++;
      empty = false;
    }

    @SuppressWarnings("EnumOrdinal") // The number never leaves this object.
    private static byte numberOf(Cause cause) {
      return (byte) cause.ordinal();
    }

    Plan finish() {
      Map<Route, Load> loads = new LinkedHashMap<>();
      IntStream.concat(demotions.build(), promotions.build())
          .forEachOrdered(
              row -> {
                Route route =
                    new Route(
                        node.volumeOf[row], node.poolOf[row], poolOf[row], CAUSES[causeOf[row]]);
                Load load = loads.computeIfAbsent(route, _ -> new Load());
                load.extents.add(node.indexOf[row]);
                load.requests += node.heatOf[row].lastShortRequests();
              });
      Map<Flow, int[]> extentsOfFlow = new LinkedHashMap<>();
      loads.forEach(
          (route, load) -> {
            int[] extents = load.extents.build().toArray();
            extentsOfFlow.put(
                new Flow(
                    node.volumes.get(route.volume()),
                    node.pools.get(route.from()).name(),
                    node.pools.get(route.to()).name(),
                    extents.length * node.extentBytes,
                    load.requests,
                    route.cause()),
                extents);
          });
      return new Plan(extentsOfFlow);
    }
  }
}
