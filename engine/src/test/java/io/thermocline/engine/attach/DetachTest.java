package io.thermocline.engine.attach;

import static io.thermocline.engine.block.WatchedDevice.Kind.FLUSH;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.thermocline.engine.block.Shell;
import io.thermocline.engine.block.WatchedDevice;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DetachTest extends AttachedDevice {
  private void assertRefused(String reason) throws Exception {
    assertThatThrownBy(() -> attachments.detach("data"))
        .isInstanceOf(DeviceBusyException.class)
        .hasMessageContaining(reason);
    assertThat(leasesEnded).hasValue(0);
  }

  /** To be called once the user has gone, which is when a deferred release would strike. */
  private void assertUnchanged(Path device) throws Exception {
    assertThat(sysfs(device, "loop/backing_file")).startsWith(folder.toString());
    assertThat(sysfs(device, "loop/autoclear")).isEqualTo("0");
    assertThat(sysfs(device, "loop/dio")).isEqualTo("1");
    Shell.run("dd if=$1 of=/dev/null bs=4k count=1 iflag=direct", device);
    assertThat(attachments.device("data")).contains(loop);
  }

  @Test
  void attachAndDetachCanBeRepeated() throws Exception {
    AtomicInteger spareLeasesEnded = new AtomicInteger();
    assertThat(attachments.attach("data", device, spareLeasesEnded::incrementAndGet))
        .isEqualTo(loop);
    assertThat(spareLeasesEnded).hasValue(1);
    assertThat(leasesEnded).hasValue(0);

    attachments.detach("data");
    attachments.detach("data");

    assertThat(attachments.device("data")).isEmpty();
    assertThat(leasesEnded).hasValue(1);
    assertThat(device.changeKinds()).endsWith(FLUSH);
    assertThat(folder.resolve("state/mounts")).isEmptyDirectory();
  }

  @Test
  void aRefusedAttachEndsItsLease() {
    WatchedDevice other = new WatchedDevice(MIB);
    assertThatThrownBy(() -> attachments.attach("data", other, leasesEnded::incrementAndGet))
        .hasMessageContaining("another volume");
    assertThatThrownBy(() -> attachments.attach("../x", other, leasesEnded::incrementAndGet))
        .isInstanceOf(IllegalArgumentException.class);
    assertThat(leasesEnded).hasValue(2);
  }

  @Test
  void aMountedDeviceIsRefused() throws Exception {
    Path mountPoint = mountExt4();
    try {
      assertRefused("mounted");
    } finally {
      Shell.run("umount \"$1\"", mountPoint);
    }
    assertUnchanged(loop);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void whicheverOfItsTwoDevicesIsOpenBothStay(boolean holdReadOnly) throws Exception {
    Path readOnly = attachments.readOnlyDevice("data");
    Path held = holdReadOnly ? readOnly : loop;
    Process holder = holdOpen(held);
    try {
      assertRefused(held + " is open");
    } finally {
      letGo(holder);
    }
    assertUnchanged(loop);
    assertUnchanged(readOnly);
    assertThat(sysfs(readOnly, "ro")).isEqualTo("1");
  }

  @Test
  void aDeviceUnderAnotherLoopDeviceIsRefused() throws Exception {
    String stacked = Shell.run("losetup --find --show $1", loop);
    try {
      assertRefused("another loop device");
    } finally {
      Shell.run("losetup --detach $1", stacked);
    }
    assertUnchanged(loop);
  }

  @Test
  void aBriefOpenerIsWaitedForAndItsCachedWriteArrives() throws Exception {
    Process opener = Shell.start("exec 3<>$1; printf x >&3; echo; exec sleep 0.2", loop);
    assertThat(opener.getInputStream().read()).isEqualTo('\n');

    attachments.detach("data");

    assertThat(device.contents(0, 1)).containsExactly('x');
  }

  @Test
  void aLoopNumberThatWentToSomeoneElseIsLeftAlone() throws Exception {
    Path foreign = Files.write(folder.resolve("foreign"), new byte[MIB]);
    Shell.run("losetup --detach $1; losetup $1 $2", loop, foreign);
    try {
      assertThat(attachments.device("data")).isEmpty();
      assertThat(attachments.attach("data", device, () -> {})).isNotEqualTo(loop);
      attachments.detach("data");
      assertThat(sysfs(loop, "loop/backing_file")).isEqualTo(foreign.toString());
    } finally {
      Shell.run("losetup --detach $1", loop);
    }
  }

  @Test
  void closingCutsOffAMountedDeviceAfterSavingItsCache() throws Exception {
    Shell.assumeInstalled("debugfs", "e2fsck");
    Path mountPoint = mountExt4();
    try {
      Shell.run("echo never synced > \"$1/note\"", mountPoint);
      attachments.close();
      assertThat(leasesEnded).hasValue(1);
      Shell.fail("dd if=$1 of=/dev/null bs=4k count=1 iflag=direct", loop);
    } finally {
      Shell.run("umount \"$1\"", mountPoint);
    }
    Path image = Files.write(folder.resolve("image"), device.contents(0, 32 * MIB));
    assertThat(Shell.run("e2fsck -p $1; debugfs -R 'cat note' $1", image)).contains("never synced");
  }

  @Test
  void twoOwnersNeverShareAFolderNorClearEachOthersDevices() throws Exception {
    assertThatThrownBy(() -> new Attachments(folder.resolve("state")))
        .isInstanceOf(IOException.class)
        .hasMessageContaining("another process");

    new Attachments(folder.resolve("another state")).close();

    assertUnchanged(loop);
  }
}
