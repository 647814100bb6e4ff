package io.thermocline.csi.protocol;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.grpc.netty.shaded.io.netty.channel.EventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.MultiThreadIoEventLoopGroup;
import io.grpc.netty.shaded.io.netty.channel.epoll.EpollIoHandler;
import io.grpc.netty.shaded.io.netty.util.concurrent.DefaultThreadFactory;

/** The one epoll thread that each end of a Unix socket needs. */
final class EventLoops {
  private EventLoops() {}

  static EventLoopGroup start(String name) {
    return new MultiThreadIoEventLoopGroup(
        1, new DefaultThreadFactory(name, true), EpollIoHandler.newFactory());
  }

  static void stop(EventLoopGroup loop) {
    loop.shutdownGracefully(0, 1, SECONDS).awaitUninterruptibly(2, SECONDS);
  }
}
