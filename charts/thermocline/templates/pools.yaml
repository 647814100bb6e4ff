{{- range .Values.pools }}
---
apiVersion: thermocline.io/v1alpha1
kind: StoragePool
metadata:
  name: {{ .name | quote }}
  labels:
    {{- include "thermocline.labels" $ | nindent 4 }}
  annotations:
    # A pool goes only when someone deletes it with kubectl.
    helm.sh/resource-policy: keep
spec:
  {{- omit . "name" | toYaml | nindent 2 }}
{{- end }}
