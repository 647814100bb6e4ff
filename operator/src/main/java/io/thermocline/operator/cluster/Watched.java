package io.thermocline.operator.cluster;

import io.fabric8.kubernetes.api.model.HasMetadata;
import io.fabric8.kubernetes.client.informers.ResourceEventHandler;
import io.fabric8.kubernetes.client.informers.SharedIndexInformer;
import io.fabric8.kubernetes.client.informers.cache.Cache;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** The cached resources of one kind. They may lag the API server, and must not be changed. */
public final class Watched<T extends HasMetadata> {
  private static final String BY_NODE = "node";

  private final SharedIndexInformer<T> informer;

  Watched(SharedIndexInformer<T> informer, Function<T, Optional<String>> nodeOf) {
    this.informer = informer;
    informer.addIndexers(Map.of(BY_NODE, resource -> nodeOf.apply(resource).stream().toList()));
  }

  public List<T> all() {
    return informer.getStore().list();
  }

  public Optional<T> named(String name) {
    return Optional.ofNullable(informer.getStore().getByKey(name));
  }

  public Optional<T> named(String namespace, String name) {
    return named(Cache.namespaceKeyFunc(namespace, name));
  }

  public List<T> onNode(String node) {
    return informer.getIndexer().byIndex(BY_NODE, node);
  }

  SharedIndexInformer<T> informer() {
    return informer;
  }

  /** Reports a resource that comes or goes, or whose {@code aspect} changes. */
  void onChange(Function<T, ?> aspect, Consumer<T> listener) {
    informer.addEventHandler(
        new ResourceEventHandler<T>() {
          @Override
          public void onAdd(T added) {
            listener.accept(added);
          }

          @Override
          public void onUpdate(T before, T after) {
            if (!Objects.equals(aspect.apply(before), aspect.apply(after))) {
              listener.accept(after);
            }
          }

          @Override
          public void onDelete(T deleted, boolean finalStateUnknown) {
            listener.accept(deleted);
          }
        });
  }
}
