# Keeps hot data on the fastest pools of every node. These values are the defaults.
apiVersion: thermocline.io/v1alpha1
kind: TieringPolicy
metadata:
  name: default
spec:
  strategy: DualPeriod
  dualPeriod: {long: 24h, short: 1h, shortSharePercent: 30}
  rebalance: {waitAbove: 1ms, cooldown: 5m}
  freeSpace: {lowPercent: 10, highPercent: 20}
  migration: {maxBytesPerSecond: 100Mi}
