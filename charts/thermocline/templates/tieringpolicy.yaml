{{- if .Values.tieringPolicy.create }}
apiVersion: thermocline.io/v1alpha1
kind: TieringPolicy
metadata:
  name: default
  labels:
    {{- include "thermocline.labels" . | nindent 4 }}
{{- with .Values.tieringPolicy.spec }}
spec:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- end }}
