{{- if and (not .Values.nats.servers) (gt (int .Values.nats.replicas) 1) (not .Values.secrets.natsRoutes) }}
{{- /* An upgrade keeps the password, or the restarted servers could not join the others. */}}
{{- $existing := lookup "v1" "Secret" .Release.Namespace (include "backhaul.natsRoutesSecret" .) }}
apiVersion: v1
kind: Secret
metadata: {{- include "backhaul.metadata" (list . "nats-routes") | nindent 2 }}
data:
  password: {{ dig "data" "password" (randAlphaNum 32 | b64enc) $existing | quote }}
{{- end }}
