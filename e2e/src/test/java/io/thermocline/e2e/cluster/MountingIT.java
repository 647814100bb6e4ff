package io.thermocline.e2e.cluster;

import static io.thermocline.e2e.cluster.Admin.await;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** The image's file-system tools, under a real kubelet. */
@ExtendWith(OnCluster.class)
class MountingIT {
  private static final List<String> EXT4_IN_LINUX_5_4 =
      List.of(
          "has_journal",
          "ext_attr",
          "resize_inode",
          "dir_index",
          "filetype",
          "needs_recovery",
          "extent",
          "64bit",
          "flex_bg",
          "sparse_super",
          "large_file",
          "huge_file",
          "dir_nlink",
          "extra_isize",
          "metadata_csum",
          "metadata_csum_seed");

  private static final String MKFS_PIDS = "grep -ls '^mkfs.ext4$' /proc/[0-9]*/comm | cut -d/ -f3";

  private final Admin admin;

  MountingIT(Admin admin) {
    this.admin = admin;
  }

  private void applyClass(String name, String parameters) {
    admin.apply(
        """
        apiVersion: storage.k8s.io/v1
        kind: StorageClass
        metadata: {name: %s}
        provisioner: csi.thermocline.io
        volumeBindingMode: WaitForFirstConsumer
        parameters: {%s}
        """
            .formatted(name, parameters));
  }

  /** The class names no file system, so the pod also shows that it gets its fsGroup regardless. */
  @Test
  void thePodWritesToOurDeviceWhereverTheKubeletsFolderIs() {
    applyClass("bare", "");
    App app = App.claim(admin, "app", "Filesystem", "100Mi", "bare").start();
    long usedBefore = admin.metric("thermocline_volume_used_bytes");

    app.write(64);

    assertThat(app.sh("stat -c %u:%g /data/file")).isEqualTo("1000:2000");
    assertThat(admin.metric("thermocline_volume_used_bytes")).isGreaterThan(usedBefore);
    assertThat(app.sh("cat /sys/dev/block/$(stat -c %Hd:%Ld /data)/loop/backing_file"))
        .contains("/thermocline-");
    assertThat(admin.inNodePod("findmnt -no TARGET " + device(app)).lines())
        .isNotEmpty()
        .allMatch(target -> target.startsWith(admin.cluster().kubeletDir() + "/"));
  }

  @Test
  void theImagesMkfsUsesOnlyWhatLinux54Has() {
    applyClass("xfs", "csi.storage.k8s.io/fstype: xfs");
    App ext4 = App.claim(admin, "ext4", "Filesystem", "300Mi").schedule();
    App xfs = App.claim(admin, "xfs", "Filesystem", "300Mi", "xfs").start();

    String features =
        admin.inNodePod(
            "dumpe2fs -h " + device(ext4.start()) + " | sed -n 's/^Filesystem features: *//p'");
    assertThat(features.split(" ", -1)).contains("has_journal").isSubsetOf(EXT4_IN_LINUX_5_4);
    assertThat(newerXfsFeatures(device(xfs))).isZero();
    // Left to itself, this mkfs would use more.
    admin.inNodePod("truncate -s 300M /scratch/plain; mkfs.xfs -q /scratch/plain");
    assertThat(newerXfsFeatures("/scratch/plain")).isNotZero();
    admin.inNodePod("rm /scratch/plain");
  }

  /** Linux 5.4 knows the lowest three bits of the superblock's two masks. */
  private long newerXfsFeatures(String device) {
    return admin
        .inNodePod("xfs_db -r -c 'sb 0' -c 'p features_ro_compat features_incompat' " + device)
        .lines()
        .mapToLong(line -> Long.decode(line.replaceFirst(".* = ", "")) >> 3)
        .sum();
  }

  @Test
  void aFirstMountOfSeveralTebibytesRecoversFromAKilledMkfs() {
    admin.apply(
        """
        apiVersion: thermocline.io/v1alpha1
        kind: StoragePool
        metadata: {name: huge}
        spec: {node: %s, file: {path: /var/lib/thermocline/huge.img, size: 3Ti}, simulate: {latency: 2ms}}
        """
            .formatted(admin.node()));
    try {
      App app = App.claim(admin, "app", "Filesystem", "2Ti").schedule();
      await("mkfs to have written something")
          .until(() -> admin.metric("thermocline_volume_used_bytes") > 0);
      admin.inNodePod("kill -9 $(" + MKFS_PIDS + ")");

      await("the pod to start")
          .until(
              () -> {
                assertThat(admin.inNodePod(MKFS_PIDS).lines()).hasSizeLessThan(2);
                return admin.get("pod app").at("/status/phase").asText().equals("Running");
              });

      assertThat(admin.kubectl("describe pod app")).contains("mkfs.ext4 failed with exit code 137");
      assertThat(app.sh("df -h --output=size /data")).endsWith("2.0T");
      assertThat(app.write(8)).isEqualTo(app.digest(8));
    } finally {
      admin.delete("pod/app pvc/app storagepool/huge");
      admin.inNodePod("rm -f /var/lib/thermocline/huge.img");
    }
  }

  private static String device(App app) {
    return app.sh("df --output=source /data | tail -n 1");
  }
}
