apiVersion: storage.k8s.io/v1
kind: StorageClass
metadata:
  name: thermocline
provisioner: csi.thermocline.io
# A volume lives on one node, so the pod's node is chosen first.
volumeBindingMode: WaitForFirstConsumer
