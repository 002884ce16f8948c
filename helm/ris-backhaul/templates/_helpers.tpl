{{/* Short enough for every suffix, and for the hash that a StatefulSet adds to its pods' labels. */}}
{{- define "backhaul.name" -}}
{{- $name := ternary .Release.Name (printf "%s-%s" .Release.Name .Chart.Name) (contains .Chart.Name .Release.Name) -}}
{{- if gt (len $name) 44 -}}
{{- printf "%s-%s" (trunc 37 $name | trimSuffix "-") (sha256sum $name | trunc 6) -}}
{{- else -}}
{{- $name -}}
{{- end -}}
{{- end -}}

{{- define "backhaul.selector" -}}
app.kubernetes.io/name: {{ .Chart.Name }}
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end -}}

{{- define "backhaul.labels" -}}
{{ include "backhaul.selector" . }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" }}
{{- end -}}

{{/* These two take a list: the root, and a component. */}}
{{- define "backhaul.componentSelector" -}}
{{ include "backhaul.selector" (first .) }}
app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{- define "backhaul.metadata" -}}
name: {{ include "backhaul.name" (first .) }}-{{ last . }}
namespace: {{ (first .).Release.Namespace | quote }}
labels:
  {{- include "backhaul.labels" (first .) | nindent 2 }}
  app.kubernetes.io/component: {{ last . }}
{{- end -}}

{{/* The deployments that run roles, by the name that `run --role` takes. */}}
{{- define "backhaul.workloads" -}}
{{- ternary .Values.roles (dict "all" .Values.allInOne) (eq .Values.layout "per-role") | toYaml -}}
{{- end -}}

{{- define "backhaul.gateway" -}}
{{- ternary "gateway" "all" (eq .Values.layout "per-role") -}}
{{- end -}}

{{/* Not empty if the simulator runs. */}}
{{- define "backhaul.simulated" -}}
{{- if eq (toString .Values.simulator.enabled) "auto" -}}
{{- if not (or .Values.config.cells .Values.sites .Values.ric.enabled .Values.observe) }}true{{ end -}}
{{- else if .Values.simulator.enabled -}}
true
{{- end -}}
{{- end -}}

{{- define "backhaul.xappName" -}}
{{- dig "ric" "name" "ris-backhaul" .Values.config -}}
{{- end -}}
