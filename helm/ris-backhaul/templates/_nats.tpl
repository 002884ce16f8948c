{{- define "backhaul.natsConfig" -}}
{{- $name := printf "%s-nats" (include "backhaul.name" .) -}}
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
  routes: [
    {{- range until (int .Values.nats.replicas) }}
    "nats://{{ $name }}-{{ . }}.{{ $name }}:6222"
    {{- end }}
  ]
}
{{- end }}
{{- end -}}
