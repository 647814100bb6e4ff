{{- $role := list . "keeper" }}
{{- $dir := include "thermocline.keeperDir" . }}
{{- $image := include "thermocline.image" . }}
{{- /* Pods that are replaced only by hand would keep "helm upgrade --wait" waiting for a new image. */}}
{{- with lookup "apps/v1" "DaemonSet" .Release.Namespace "thermocline-keeper" }}
{{- if .status.numberReady }}{{ $image = (first .spec.template.spec.containers).image }}{{ end }}
{{- end }}
apiVersion: apps/v1
kind: DaemonSet
metadata:
  {{- include "thermocline.metadata" $role | nindent 2 }}
spec:
  # Devices survive while the keeper or the engine lives, so an upgrade must not replace both.
  updateStrategy: {type: OnDelete}
  selector:
    matchLabels:
      {{- include "thermocline.selector" "keeper" | nindent 6 }}
  template:
    metadata:
      {{- include "thermocline.podMetadata" $role | nindent 6 }}
    spec:
      {{- include "thermocline.pod" $role | nindent 6 }}
      automountServiceAccountToken: false
      # Root only to own the socket's folder; it has no capability.
      securityContext: {runAsUser: 0, runAsGroup: 0}
      containers:
        - name: keeper
          image: {{ .Values.keeper.image | default $image | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args: [keeper, --socket, {{ $dir }}/keeper.sock]
          env:
            - {name: THERMOCLINE_JAVA_OPTS, value: {{ .Values.keeper.javaOptions | quote }}}
          # No liveness probe: a keeper that hangs still holds its devices.
          startupProbe:
            exec: {command: [thermocline, keeper, --socket, {{ $dir }}/keeper.sock, --check]}
            initialDelaySeconds: 2
            periodSeconds: 3
            timeoutSeconds: 30
            failureThreshold: 100
          {{- include "thermocline.unprivileged" . | nindent 10 }}
          resources:
            {{- toYaml .Values.keeper.resources | nindent 12 }}
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - {name: keeper, mountPath: {{ $dir }}}
      volumes:
        - {name: keeper, hostPath: {path: {{ $dir }}, type: DirectoryOrCreate}}
