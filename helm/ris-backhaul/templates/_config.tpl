{{/* The product's config: the user's keys, with those that follow from the rest of the chart. */}}
{{- define "backhaul.config" -}}
{{- include "backhaul.checks" . -}}
{{- $name := include "backhaul.name" . -}}
{{- $config := mergeOverwrite (dict "version" 1 "bus" dict) (deepCopy .Values.config) (dict "http" "0.0.0.0:8080") -}}

{{- $servers := .Values.nats.servers -}}
{{- if not $servers -}}
{{- range until (int .Values.nats.replicas) -}}
{{- $servers = append $servers (printf "nats://%s-nats-%d.%s-nats:4222" $name . $name) -}}
{{- end -}}
{{- end -}}
{{- $_ := set $config.bus "servers" $servers -}}
{{- if and .Values.secrets.natsTls (not $config.bus.tls) -}}
{{- $_ := set $config.bus "tls" (include "backhaul.tlsFiles" "nats-tls" | fromYaml) -}}
{{- end -}}
{{- if and .Values.secrets.controllersTls (not $config.controllers) -}}
{{- $_ := set $config "controllers" (dict "tls" (include "backhaul.tlsFiles" "controllers-tls" | fromYaml)) -}}
{{- end -}}
{{- if .Values.secrets.https -}}
{{- $https := dict "listen" "0.0.0.0:8443" "cert_file" "/run/secrets/https/tls.crt" "key_file" "/run/secrets/https/tls.key" -}}
{{- $_ := set $config "gateway" (merge (dict "https" $https) (default dict $config.gateway)) -}}
{{- end -}}

{{- if .Values.sites -}}
{{- $_ := set $config "sites" (mergeOverwrite (default dict $config.sites) (dict "file" "sites")) -}}
{{- else if not (or $config.cells $config.grid) -}}
{{- $_ := set $config "grid" (dict "cells" 8) -}}
{{- end -}}
{{- if include "backhaul.simulated" . -}}
{{- range concat (default list $config.surfaces) (list (default dict $config.grid) (default dict $config.sites)) -}}
{{- $_ := set . "controller" (printf "%s-simulator:50051" $name) -}}
{{- end -}}
{{- end -}}

{{- if .Values.ric.enabled -}}
{{- $_ := set $config "ric" (mergeOverwrite (include "backhaul.ric" . | fromYaml) (default dict $config.ric)) -}}
{{- end -}}
{{- toYaml $config -}}
{{- end -}}

{{- define "backhaul.tlsFiles" -}}
ca_file: /run/secrets/{{ . }}/ca.crt
cert_file: /run/secrets/{{ . }}/tls.crt
key_file: /run/secrets/{{ . }}/tls.key
{{- end -}}

{{/* The services' names are those of the RIC's own charts. */}}
{{- define "backhaul.ric" -}}
{{- $xapp := printf "service-ricxapp-%s" (include "backhaul.xappName" .) -}}
{{- $platform := .Values.ric.namespace -}}
rmr_data: 0.0.0.0:4560
rmr_routes: 0.0.0.0:4561
rmr_endpoint: {{ $xapp }}-rmr.{{ .Release.Namespace }}:4560
http_endpoint: {{ $xapp }}-http.{{ .Release.Namespace }}:8080
app_manager: http://service-{{ $platform }}-appmgr-http.{{ $platform }}:8080
alarm_manager: http://service-{{ $platform }}-alarmmanager-http.{{ $platform }}:8080
a1_mediator: http://service-{{ $platform }}-a1mediator-http.{{ $platform }}:10000
e2_manager: http://service-{{ $platform }}-e2mgr-http.{{ $platform }}:3800
subscription_manager: http://service-{{ $platform }}-submgr-http.{{ $platform }}:8088
{{- end -}}

{{/* What is mounted at /etc/ris-backhaul. */}}
{{- define "backhaul.files" -}}
config.yaml: |
  {{- include "backhaul.config" . | nindent 2 }}
{{- if .Values.sites }}
sites: {{ toJson .Values.sites }}
{{- else if include "backhaul.simulated" . }}
{{- $cell := get (first (default (list (dict "id" "cell-0")) .Values.config.cells)) "id" }}
one-cut.yaml: |
  name: one cut
  steps:
    - { at: 1s, cut: {{ quote $cell }} }
    - { at: 4s, expect: { cell: {{ quote $cell }}, survivability_at_least: 0.01 } }
    - { at: 5s, repair: {{ quote $cell }} }
{{- end }}
{{- end -}}

{{/* What the values' schema cannot say. */}}
{{- define "backhaul.checks" -}}
{{- $gateways := get (get (include "backhaul.workloads" . | fromYaml) (include "backhaul.gateway" .)) "replicas" -}}
{{- with .Values -}}
{{- if and .ric.enabled (gt (int $gateways) 1) -}}
{{- fail "The RIC knows an xApp by one address, so ric.enabled takes one gateway. For replicas of the other roles, set layout to per-role." -}}
{{- else if and (or .config.ric .config.e2) (not .ric.enabled) -}}
{{- fail "config.ric and config.e2 are for a RIC, which could not reach the gateway. Set ric.enabled too." -}}
{{- else if dig "gateway" "https" "" .config -}}
{{- fail "The chart sets config.gateway.https. Remove it, and name a TLS Secret as secrets.https." -}}
{{- else if and (dig "gateway" "token_for_reading" false .config) (not .secrets.token) -}}
{{- fail "config.gateway.token_for_reading needs a token. Name a Secret as secrets.token." -}}
{{- else if and .config.sites (not .sites) -}}
{{- fail "A pod cannot read your files. Give the sites file with --set-file sites=FILE." -}}
{{- else if or .config.http (dig "bus" "servers" "" .config) -}}
{{- fail "The chart sets config.http and config.bus.servers. Remove them, and give your own NATS as nats.servers." -}}
{{- else if and (not .nats.servers) (or .secrets.natsCreds .secrets.natsTls) -}}
{{- fail "secrets.natsCreds and secrets.natsTls are for your own NATS. Give nats.servers, or use secrets.natsUser." -}}
{{- else if and .secrets.controllersTls (include "backhaul.simulated" $) -}}
{{- fail "The simulator's surfaces speak no TLS. Remove secrets.controllersTls, or set simulator.enabled to false." -}}
{{- else if and .roles.optimizer.autoscaling.enabled (ne .layout "per-role") -}}
{{- fail "roles.optimizer.autoscaling needs optimizers of their own. Set layout to per-role." -}}
{{- end -}}
{{- end -}}
{{- end -}}
