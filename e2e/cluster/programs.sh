# Builds Kubernetes, containerd, Helm, the sidecars and csi-sanity from the Go modules pinned in go/.

# Prints the folder that holds them. Its name follows the pins, so a change builds anew.
build_programs() {
  local folder
  folder=$cache/programs-$(cat "$here"/go/*/go.{mod,sum} | sha256sum | cut -c1-12)
  mkdir -p "$cache"
  (
    flock 9
    [ -d "$folder" ] || compile_programs "$folder"
  ) 9>"$cache/programs.lock" >&2
  echo "$folder"
}

compile_programs() {
  local module release major minor stamp=k8s.io/component-base/version
  command -v go >/dev/null || fail "building the cluster's programs needs Go 1.26.6 or later on the PATH"
  say "building the cluster's programs; the first time takes a quarter of an hour and 8 GB of disk"
  # Kubernetes takes its version from the linker.
  release=$(awk '$1 == "k8s.io/kubernetes" { print $2 }' "$here/go/kubernetes/go.mod")
  IFS=. read -r major minor _ <<<"${release#v}"
  for module in "$here"/go/*/; do
    CGO_ENABLED=0 go -C "$module" build -buildvcs=false -trimpath -gcflags=all=-dwarf=false -o "$1.partial/" \
      -ldflags "-s -w -X $stamp.gitVersion=$release -X $stamp.gitMajor=$major -X $stamp.gitMinor=$minor" tool
  done
  mv "$1.partial/server" "$1.partial/etcd"
  mv "$1.partial" "$1"
}
