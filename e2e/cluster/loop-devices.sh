# Loop devices belong to the kernel, which the nodes share with the machine, and so outlive a node.

# The last part of the path of each loop device's file, as "loopN FILE" lines. No device is opened.
loop_files() {
  local attribute path device
  for attribute in /sys/block/loop*/loop/backing_file; do
    path=$(cat "$attribute" 2>/dev/null) || continue
    device=${attribute#/sys/block/}
    echo "${device%%/*} ${path##*/}"
  done
}

# An engine names its files after the device and inode of its "mounts" folder, which is on the node's disk.
engine_devices() {
  local kubelet_dir mounts
  kubelet_dir=$(cat "$private/kubelet-dir")
  mounts=$1/${kubelet_dir#/var/}/plugins/csi.thermocline.io/state/devices/mounts
  [ -d "$mounts" ] || return 0
  loop_files | awk -v prefix="$(stat -c thermocline-%d-%i- "$mounts")" 'index($2, prefix) == 1 { print "/dev/" $1 }'
}

# Aborts the FUSE connections under a killed node's devices. An engine that is the node's last process to die
# unmounts their file systems before it closes /dev/fuse, and would wait for its own answers for ever.
fail_devices() {
  local device backing
  for device in $(engine_devices "$1"); do
    backing=$(timeout -s KILL 5 losetup --noheadings --output BACK-MAJ:MIN "$device" | xargs)
    [[ $backing == 0:* ]] || continue
    # shellcheck disable=SC2016 # The inner shell expands it.
    unshare --mount sh -c 'mount -t fusectl fusectl "$1" 2>/dev/null; echo 1 >"$1/$2/abort"' abort \
      /sys/fs/fuse/connections "${backing#0:}"
  done
}

# The kubelet puts a loop device of its own on the node of each raw block volume.
devices_on_top_of() {
  local node device file
  node=$(stat -c '%Hd:%Ld %i' "$1")
  while read -r device file; do
    # Asking after the file of another engine would hang while that one is paused.
    if [[ $file != thermocline-* ]] &&
      [ "$(losetup --noheadings --output BACK-MAJ:MIN,BACK-INO "/dev/$device" 2>/dev/null | xargs)" = "$node" ]; then
      echo "/dev/$device"
    fi
  done < <(loop_files)
}

released_loop_devices() {
  local device
  for device in $(engine_devices "$1"); do
    devices_on_top_of "$device" | xargs -r losetup --detach
    losetup --detach "$device"
  done
  [ -z "$(engine_devices "$1")" ]
}

# Takes the folder of a node whose processes have ended.
release_loop_devices() {
  await 60 "the loop devices of $(basename "$1") to be released; see losetup --list" released_loop_devices "$1"
}
