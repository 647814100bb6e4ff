apiVersion: storage.k8s.io/v1
kind: CSIDriver
metadata:
  name: csi.thermocline.io
  labels:
    {{- include "thermocline.labels" . | nindent 4 }}
spec:
  # A node may use a volume only after the attacher has given the volume to it.
  attachRequired: true
  # With the default policy the kubelet ignores fsGroup when the StorageClass names no fsType.
  fsGroupPolicy: File
  storageCapacity: true
  volumeLifecycleModes: [Persistent]
