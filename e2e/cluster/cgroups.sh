# Each machine of the cluster, "control" or a node, has its own cgroups and namespaces. The cgroups are how
# its processes are known. Nothing else holds its namespaces, so its mounts and links end with its processes.

cgroup_root=/sys/fs/cgroup

unified_cgroups() { [ -f "$cgroup_root/cgroup.controllers" ]; }

# This process's cgroup v1 hierarchies, as "controllers:path" lines.
own_hierarchies() { grep -v '^0::' /proc/self/cgroup | cut -d: -f2-; }

# Under v1 ours go below the caller's, whose limits then still hold. Under v2 a group with processes in it
# cannot hand controllers down, so they go below the root.
join_cgroups() {
  local controllers path group setting parents=()
  if unified_cgroups; then
    delegate_controllers ||
      fail "$cgroup_root has processes of its own, as in a container; move them to a group below it"
    parents=("$cgroup_root")
  else
    while IFS=: read -r controllers path; do
      parents+=("$cgroup_root/${controllers#name=}${path%/}")
    done < <(own_hierarchies)
  fi
  for path in "${parents[@]}"; do
    group=$path/thermocline-$name-$1
    mkdir -p "$group"
    for setting in cpuset.cpus cpuset.mems; do
      unified_cgroups || [ ! -f "$group/$setting" ] || cat "$path/$setting" >"$group/$setting"
    done
    echo $$ >"$group/cgroup.procs"
  done
}

delegate_controllers() {
  sed -E 's/[^ ]+/+&/g' "$cgroup_root/cgroup.controllers" >"$cgroup_root/cgroup.subtree_control"
}

# Shows a node its own cgroups as the root, in a fresh /sys for its own network.
mount_cgroups() {
  local controllers unified=
  ! unified_cgroups || unified=yes
  umount --recursive --lazy /sys
  mount -t sysfs sysfs /sys
  if [ "$unified" ]; then
    mount -t cgroup2 cgroup2 "$cgroup_root"
    mkdir "$cgroup_root/init"
    echo $$ >"$cgroup_root/init/cgroup.procs"
    delegate_controllers
  else
    mount -t tmpfs tmpfs "$cgroup_root"
    while IFS=: read -r controllers _; do
      mkdir "$cgroup_root/${controllers#name=}"
      mount -t cgroup -o "$controllers" cgroup "$cgroup_root/${controllers#name=}"
      # The kubelet and runc look for "cpu" where the hierarchy is "cpu,cpuacct".
      [[ $controllers != *,* ]] || tr , '\n' <<<"$controllers" | xargs -I{} ln -s "$controllers" "$cgroup_root/{}"
    done < <(own_hierarchies)
  fi
}

# Starts a machine, and returns once it has booted.
power_on() {
  setsid --fork "$self" _enter "$name" "$1" </dev/null >>"$state/logs/$1.log" 2>&1
  await 120 "$1 to boot; see $state/logs" test -s "$private/$1/pid"
}

enter_namespaces() {
  cd /
  join_cgroups "$1"
  if [ "$1" = control ]; then
    # The one process in the machine's own network: it offers the API on loopback.
    socat "TCP-LISTEN:$(cat "$private/port"),bind=127.0.0.1,fork,reuseaddr" "UNIX-CONNECT:$private/api.sock" &
  fi
  exec unshare --net --mount --cgroup --uts "$self" _boot "$name" "$1"
}

# Takes a machine's name, or a pattern.
cgroups_of() { find "$cgroup_root" -type d -name "thermocline-$name-$1" -prune 2>/dev/null || true; }

end_processes() {
  await 120 "the processes in the cgroups thermocline-$name-$1 to end" cleared_cgroups "$1"
}

cleared_cgroups() {
  local groups folder
  mapfile -t groups < <(cgroups_of "$1")
  [ ${#groups[@]} -gt 0 ] || return 0
  find "${groups[@]}" -name cgroup.procs -exec cat {} + | sort -u | xargs -r kill -9
  for folder in "$private"/node*/; do
    # shellcheck disable=SC2053 # It is a pattern.
    [[ $(basename "$folder") != $1 ]] || fail_devices "$folder"
  done
  find "${groups[@]}" -depth -type d -delete
  [ -z "$(cgroups_of "$1")" ]
}
