{{- range $role, $workload := include "backhaul.workloads" . | fromYaml }}
{{- $it := list $ $role }}
{{- $isGateway := eq $role (include "backhaul.gateway" $) }}
{{- $scaled := dig "autoscaling" "enabled" false $workload }}
---
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "backhaul.metadata" $it | nindent 2 }}
spec:
  {{- if not $scaled }}
  replicas: {{ $workload.replicas }}
  {{- end }}
  # A new pod is ready once it is on the bus, and needs a few repeats more to learn the cluster's state.
  minReadySeconds: 5
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  selector:
    matchLabels: {{- include "backhaul.componentSelector" $it | nindent 6 }}
  template:
    metadata: {{- include "backhaul.podMetadata" $it | nindent 6 }}
    spec:
      {{- include "backhaul.pod" $ | nindent 6 }}
      {{- include "backhaul.spread" $it | nindent 6 }}
      {{- include "backhaul.volumes" $ | nindent 6 }}
      containers:
        - name: ris-backhaul
          args:
            - run
            - --role={{ $role }}
            - --config=/etc/ris-backhaul/config.yaml
            - --log-level={{ $.Values.logLevel }}
            - --wait-for-bus
            {{- if $.Values.observe }}
            - --observe
            {{- end }}
          ports:
            - { name: http, containerPort: 8080 }
            {{- if and $isGateway $.Values.secrets.https }}
            - { name: https, containerPort: 8443 }
            {{- end }}
            {{- if and $isGateway $.Values.ric.enabled }}
            - { name: rmr-data, containerPort: 4560 }
            - { name: rmr-route, containerPort: 4561 }
            {{- end }}
          resources: {{- toYaml $workload.resources | nindent 12 }}
          {{- include "backhaul.probes" $ | nindent 10 }}
          {{- include "backhaul.container" $ | nindent 10 }}
            {{- if and $isGateway $.Values.secrets.token }}
            - name: RIS_BACKHAUL_TOKEN
              valueFrom: { secretKeyRef: { name: {{ quote $.Values.secrets.token }}, key: token } }
            {{- end }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "backhaul.metadata" $it | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "backhaul.componentSelector" $it | nindent 6 }}
{{- if $scaled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata: {{- include "backhaul.metadata" $it | nindent 2 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: {{ include "backhaul.name" $ }}-{{ $role }} }
  minReplicas: {{ $workload.replicas }}
  maxReplicas: {{ max $workload.replicas $workload.autoscaling.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: {{ $workload.autoscaling.targetCPUUtilizationPercentage }} }
{{- end }}
{{- end }}
