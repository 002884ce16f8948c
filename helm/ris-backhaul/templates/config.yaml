apiVersion: v1
kind: ConfigMap
metadata: {{- include "backhaul.metadata" (list . "config") | nindent 2 }}
data: {{- include "backhaul.files" . | nindent 2 }}
