# One StoragePool for each disk. Thermocline measures which is the faster.
# `kubectl get storagenodes -o yaml` lists each node's unused disks.
apiVersion: thermocline.io/v1alpha1
kind: StoragePool
metadata:
  name: node1-ssd
spec:
  node: node1
  device: /dev/disk/by-id/nvme-EXAMPLE
---
apiVersion: thermocline.io/v1alpha1
kind: StoragePool
metadata:
  name: node1-hdd
spec:
  node: node1
  device: /dev/disk/by-id/ata-EXAMPLE
