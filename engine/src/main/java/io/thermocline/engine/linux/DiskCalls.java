package io.thermocline.engine.linux;

/** A way to make the system calls that wait for a disk. */
public interface DiskCalls {

  /** Makes each call on the caller's own thread. */
  DiskCalls BLOCKING = new BlockingCalls();

  /** What is asked of the disk. */
  enum Kind {
    READ,
    WRITE,
    /** {@code fdatasync}, which has no range. */
    SYNC
  }

  /** Returns once the kernel is done with the memory: the bytes moved, or a negated errno. */
  long call(Kind kind, int descriptor, long address, long lengthBytes, long offsetBytes);
}
