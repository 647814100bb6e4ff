package io.thermocline.engine.fuse;

import io.thermocline.engine.linux.Descriptor;
import io.thermocline.engine.linux.ErrnoException;
import io.thermocline.engine.linux.SystemCalls;
import java.io.IOException;
import java.nio.file.Path;

/**
 * Makes and removes FUSE mounts. A mount works for as long as any process holds its descriptor, so
 * making one is kept apart from answering its requests, which is {@link FuseServer}'s job.
 */
public final class FuseMount {
  public static final Path DEVICE = Path.of("/dev/fuse");

  private static final long NO_SUID_DEV_OR_EXEC = 2 | 4 | 8;
  private static final int ABORT_CONNECTION = 1;
  private static final int DETACH = 2;
  private static final int NO_FOLLOW = 8;

  private FuseMount() {}

  /** Mounts on the folder, and returns the descriptor on which the requests arrive. */
  public static int mount(Path folder) throws IOException {
    int descriptor = SystemCalls.open(DEVICE, Descriptor.O_RDWR);
    try {
      // The kernel checks the modes that we report, which let in root alone.
      String options = "fd=" + descriptor + ",rootmode=40000,user_id=0,group_id=0";
      options += ",default_permissions,allow_other";
      SystemCalls.mount("thermocline", folder, "fuse.thermocline", NO_SUID_DEV_OR_EXEC, options);
      return descriptor;
    } catch (IOException e) {
      SystemCalls.close(descriptor);
      throw e;
    }
  }

  /**
   * Removes the mount on the folder, if there is one, whether its server lives or not. Whoever
   * still has its file open gets errors from then on.
   */
  public static void unmount(Path folder) throws IOException {
    try {
      SystemCalls.unmount(folder, ABORT_CONNECTION | DETACH | NO_FOLLOW);
    } catch (ErrnoException e) {
      if (e.errno() != ErrnoException.EINVAL && e.errno() != ErrnoException.ENOENT) {
        throw e;
      }
    }
  }
}
