apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: data
spec:
  storageClassName: thermocline
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 1Gi
