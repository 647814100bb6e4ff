package io.thermocline.operator.cluster;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.javaoperatorsdk.operator.processing.event.Event;
import io.javaoperatorsdk.operator.processing.event.ResourceID;
import io.javaoperatorsdk.operator.processing.event.source.AbstractEventSource;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** Has resources of one kind reconciled when something that they depend on changes. */
public final class Wakeups<P extends HasMetadata> extends AbstractEventSource<Void, P> {
  public Wakeups() {
    super(Void.class, "wakeups");
  }

  /**
   * When one of {@code watched} comes or goes, or its {@code aspect} changes, wakes {@code
   * affected}.
   */
  public <T extends HasMetadata> Wakeups<P> on(
      Watched<T> watched, Function<T, ?> aspect, Function<T, Stream<P>> affected) {
    watched.onChange(
        aspect,
        changed -> {
          if (isRunning()) {
            affected
                .apply(changed)
                .forEach(p -> getEventHandler().handleEvent(new Event(ResourceID.fromResource(p))));
          }
        });
    return this;
  }

  @Override
  public Set<Void> getSecondaryResources(P primary) {
    return Set.of();
  }
}
