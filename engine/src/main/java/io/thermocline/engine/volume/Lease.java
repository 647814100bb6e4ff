package io.thermocline.engine.volume;

/** Keeps a volume from being deleted. Closing it twice does no harm. */
public interface Lease extends AutoCloseable {
  @Override
  void close();
}
