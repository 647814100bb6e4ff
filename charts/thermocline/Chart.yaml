apiVersion: v2
name: thermocline
description: Block volumes from the nodes' own SSDs and HDDs, with hot data on whatever is fastest.
type: application
version: 0.1.0
appVersion: 0.1.0-SNAPSHOT
kubeVersion: ">=1.29.0-0"
keywords: [storage, csi, tiering]
annotations:
  licenses: Apache-2.0
