apiVersion: v2
name: ris-backhaul
description: An O-RAN xApp that carries a small cell's traffic over the air when its backhaul cable is cut
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.25.0-0"
keywords: [o-ran, xapp, ris, backhaul]
