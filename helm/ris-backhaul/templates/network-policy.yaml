{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "backhaul.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "backhaul.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "backhaul.selector" . | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels: {{- include "backhaul.selector" . | nindent 14 }}
    {{- /* A rule with an empty list of peers would admit everyone. */}}
    {{- with .Values.networkPolicy.httpFrom }}
    - ports: [{ port: 8080 }{{ if $.Values.secrets.https }}, { port: 8443 }{{ end }}]
      from: {{- toYaml . | nindent 8 }}
    {{- end }}
    {{- with .Values.networkPolicy.busFrom }}
    - ports: [{ port: 4222 }]
      from: {{- toYaml . | nindent 8 }}
    {{- end }}
    {{- if .Values.ric.enabled }}
    - ports: [{ port: 8080 }, { port: 4560 }, { port: 4561 }]
      from:
        - namespaceSelector:
            matchLabels: { kubernetes.io/metadata.name: {{ quote .Values.ric.namespace }} }
    {{- end }}
{{- end }}
