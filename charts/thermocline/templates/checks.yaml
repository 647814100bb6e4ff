{{- /* Mistakes that the schema cannot see, or cannot explain. This file renders nothing. */}}

{{- /* The node pod would get private copies of the volumes' mounts, which keep their devices busy. */}}
{{- $kubelet := print (include "thermocline.kubeletDir" .) "/" }}
{{- range .Values.poolDirs }}
  {{- $dir := print (clean .) "/" }}
  {{- if or (hasPrefix $dir $kubelet) (hasPrefix $kubelet $dir) }}
    {{- fail (printf "%s in poolDirs overlaps the kubelet's folder; give file pools a folder of their own" .) }}
  {{- end }}
{{- end }}

{{- $names := dict }}
{{- range $pool := .Values.pools }}
  {{- if hasKey $names $pool.name }}
    {{- fail (printf "two pools are named %s; give each its own name" $pool.name) }}
  {{- end }}
  {{- $_ := set $names $pool.name true }}
  {{- if eq (hasKey $pool "device") (hasKey $pool "file") }}
    {{- fail (printf "pool %s needs exactly one of device and file" $pool.name) }}
  {{- end }}
  {{- with $pool.file }}
    {{- $inside := false }}
    {{- range $.Values.poolDirs }}
      {{- if hasPrefix (print (clean .) "/") (clean $pool.file.path) }}{{ $inside = true }}{{ end }}
    {{- end }}
    {{- if not $inside }}
      {{- fail (printf "the node pod cannot reach %s, the file of pool %s; add %s to poolDirs" .path $pool.name (dir .path)) }}
    {{- end }}
  {{- end }}
{{- end }}

{{- with .Values.prometheus }}
  {{- if and (not .url) (or .username .tokenSecret .passwordSecret .caSecret) }}
    {{- fail "the other prometheus values need prometheus.url" }}
  {{- end }}
  {{- if ne (empty .username) (empty .passwordSecret) }}
    {{- fail "basic auth needs both prometheus.username and prometheus.passwordSecret" }}
  {{- end }}
  {{- if and .username .tokenSecret }}
    {{- fail "set either prometheus.tokenSecret or prometheus.username, not both" }}
  {{- end }}
{{- end }}

{{- /* With an old definition, the API server would drop new fields without a word. */}}
{{- if and .Values.crds.check (lookup "v1" "Namespace" "" "default") }}
  {{- range $path, $_ := .Files.Glob "crds/*.yaml" }}
    {{- $wanted := ($.Files.Get $path | fromYaml).metadata }}
    {{- $found := lookup "apiextensions.k8s.io/v1" "CustomResourceDefinition" "" $wanted.name }}
    {{- $digest := dig "metadata" "annotations" "thermocline.io/digest" "" $found }}
    {{- if and (or $found $.Release.IsUpgrade) (ne $digest (get $wanted.annotations "thermocline.io/digest")) }}
      {{- fail (printf "the cluster does not have this chart's definition of %s; first run: helm show crds CHART | kubectl apply --server-side --field-manager helm --force-conflicts -f -" $wanted.name) }}
    {{- end }}
  {{- end }}
{{- end }}
