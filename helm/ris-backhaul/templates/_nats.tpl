{{- define "backhaul.natsConfig" -}}
server_name: $SERVER_NAME
port: 4222
http_port: 8222
jetstream { store_dir: /data }
{{- if .Values.secrets.natsUser }}
authorization { user: $QUOTED_USER, password: $QUOTED_PASSWORD }
{{- end }}
{{- if gt (int .Values.nats.replicas) 1 }}
cluster {
  name: ris-backhaul
  port: 6222
  authorization { user: route, password: $QUOTED_ROUTE_PASSWORD }
  routes: [
    {{- range until (int .Values.nats.replicas) }}
    $QUOTED_ROUTE_{{ . }}
    {{- end }}
  ]
}
{{- end }}
{{- end -}}

{{- define "backhaul.natsRoutesSecret" -}}
{{- default (printf "%s-nats-routes" (include "backhaul.name" .)) .Values.secrets.natsRoutes -}}
{{- end -}}

{{/* A route's URL holds its password, and so comes from the environment and not from the ConfigMap. */}}
{{- define "backhaul.natsRoutes" -}}
{{- $name := printf "%s-nats" (include "backhaul.name" .) }}
- name: ROUTE_PASSWORD
  valueFrom: { secretKeyRef: { name: {{ include "backhaul.natsRoutesSecret" . | quote }}, key: password } }
- { name: QUOTED_ROUTE_PASSWORD, value: "'$(ROUTE_PASSWORD)'" }
{{- range until (int .Values.nats.replicas) }}
- { name: QUOTED_ROUTE_{{ . }}, value: "'nats://route:$(ROUTE_PASSWORD)@{{ $name }}-{{ . }}.{{ $name }}:6222'" }
{{- end }}
{{- end -}}
