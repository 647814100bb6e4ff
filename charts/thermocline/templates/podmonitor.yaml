{{- if .Values.podMonitor.enabled }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: thermocline
  namespace: {{ .Release.Namespace | quote }}
  labels:
    {{- include "thermocline.labels" . | fromYaml | merge (deepCopy .Values.podMonitor.labels) | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels:
      {{- include "thermocline.selector" "node" | nindent 6 }}
  podMetricsEndpoints:
    - port: http
      interval: {{ .Values.podMonitor.interval }}
      # The operator finds series by the agents' own node, pool and volume labels.
      honorLabels: true
{{- end }}
