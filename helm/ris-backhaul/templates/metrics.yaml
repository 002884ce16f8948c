{{- $it := list . "metrics" }}
apiVersion: v1
kind: Service
metadata: {{- include "backhaul.metadata" $it | nindent 2 }}
spec:
  clusterIP: None
  # A process that has lost the bus is not ready, and its metrics say so.
  publishNotReadyAddresses: true
  selector:
    {{- include "backhaul.selector" . | nindent 4 }}
    ris-backhaul/serves-http: "true"
  ports:
    - { name: http, port: 8080, targetPort: http }
{{- if .Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  {{- include "backhaul.metadata" $it | nindent 2 }}
    {{- with .Values.serviceMonitor.labels }}{{ toYaml . | nindent 4 }}{{ end }}
spec:
  selector:
    matchLabels: {{- include "backhaul.componentSelector" $it | nindent 6 }}
  endpoints:
    - { port: http, path: /metrics, interval: {{ .Values.serviceMonitor.interval }} }
{{- end }}
