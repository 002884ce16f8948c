{{- if include "backhaul.simulated" . }}
{{- $it := list . "simulator" }}
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "backhaul.metadata" $it | nindent 2 }}
spec:
  replicas: 1
  # Two simulators would each speak for every cell.
  strategy: { type: Recreate }
  selector:
    matchLabels: {{- include "backhaul.componentSelector" $it | nindent 6 }}
  template:
    metadata: {{- include "backhaul.podMetadata" $it | nindent 6 }}
    spec:
      {{- include "backhaul.pod" . | nindent 6 }}
      {{- include "backhaul.volumes" . | nindent 6 }}
      containers:
        - name: simulator
          args:
            - simulate
            - --config=/etc/ris-backhaul/config.yaml
            - --listen=0.0.0.0:50051
            - --log-level={{ .Values.logLevel }}
            - --wait-for-bus
          ports:
            - { name: http, containerPort: 8080 }
            - { name: grpc, containerPort: 50051 }
          resources: {{- toYaml .Values.simulator.resources | nindent 12 }}
          {{- include "backhaul.probes" . | nindent 10 }}
          {{- include "backhaul.container" . | nindent 10 }}
---
apiVersion: v1
kind: Service
metadata: {{- include "backhaul.metadata" $it | nindent 2 }}
spec:
  selector: {{- include "backhaul.componentSelector" $it | nindent 4 }}
  ports:
    - { name: grpc, port: 50051, targetPort: grpc }
{{- end }}
