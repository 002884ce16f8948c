{{- $gateway := list . (include "backhaul.gateway" .) }}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "backhaul.name" . }}
  namespace: {{ quote .Release.Namespace }}
  labels: {{- include "backhaul.labels" . | nindent 4 }}
spec:
  type: {{ .Values.service.type }}
  selector: {{- include "backhaul.componentSelector" $gateway | nindent 4 }}
  ports:
    - { name: http, port: 8080, targetPort: http }
    {{- if .Values.secrets.https }}
    - { name: https, port: 8443, targetPort: https }
    {{- end }}
{{- if .Values.ric.enabled }}
{{- range $kind, $ports := dict "http" (dict "http" 8080) "rmr" (dict "rmr-data" 4560 "rmr-route" 4561) }}
---
# The RIC works this name out from the xApp's, whatever endpoint is registered.
apiVersion: v1
kind: Service
metadata:
  name: service-ricxapp-{{ include "backhaul.xappName" $ }}-{{ $kind }}
  namespace: {{ quote $.Release.Namespace }}
  labels: {{- include "backhaul.labels" $ | nindent 4 }}
spec:
  selector: {{- include "backhaul.componentSelector" $gateway | nindent 4 }}
  ports:
    {{- range $name, $port := $ports }}
    - { name: {{ $name }}, port: {{ $port }}, targetPort: {{ $name }} }
    {{- end }}
{{- end }}
{{- end }}
