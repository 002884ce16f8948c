{{/* What every pod has, that of NATS too. It meets the "restricted" Pod Security Standard. */}}
{{- define "backhaul.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 1000
  runAsGroup: 1000
  fsGroup: 1000
  seccompProfile: { type: RuntimeDefault }
{{- range $key, $value := pick .Values "imagePullSecrets" "nodeSelector" "tolerations" "affinity" "priorityClassName" }}
{{- if $value }}
{{ dict $key $value | toYaml }}
{{- end }}
{{- end }}
{{- end -}}

{{- define "backhaul.confined" -}}
securityContext:
  runAsNonRoot: true
  readOnlyRootFilesystem: true
  allowPrivilegeEscalation: false
  capabilities: { drop: [ALL] }
{{- end -}}

{{/* Takes a list: the root, and a component. */}}
{{- define "backhaul.spread" -}}
topologySpreadConstraints:
  - maxSkew: 1
    topologyKey: kubernetes.io/hostname
    whenUnsatisfiable: ScheduleAnyway
    labelSelector:
      matchLabels: {{- include "backhaul.componentSelector" . | nindent 8 }}
{{- end -}}

{{- define "backhaul.natsUser" -}}
{{- with .Values.secrets.natsUser }}
- name: NATS_USER
  valueFrom: { secretKeyRef: { name: {{ quote . }}, key: username } }
- name: NATS_PASSWORD
  valueFrom: { secretKeyRef: { name: {{ quote . }}, key: password } }
{{- end }}
{{- end -}}

{{/* The Secrets that are mounted, by their folder under /run/secrets. */}}
{{- define "backhaul.secretFolders" -}}
{{- with .Values.secrets }}
{{- range $folder, $secret := dict "nats-creds" .natsCreds "nats-tls" .natsTls "controllers-tls" .controllersTls "https" .https }}
{{- if $secret }}
{{ $folder }}: {{ quote $secret }}
{{- end }}
{{- end }}
{{- end }}
{{- end -}}

{{/* What every container of the product has. Its env comes last, so that a caller can add to it. */}}
{{- define "backhaul.container" -}}
image: {{ printf "%s:%s" .Values.image.repository (default .Chart.AppVersion .Values.image.tag) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
command: [ris-backhaul]
{{ include "backhaul.confined" . }}
volumeMounts:
  - { name: config, mountPath: /etc/ris-backhaul, readOnly: true }
  {{- range $folder, $_ := include "backhaul.secretFolders" . | fromYaml }}
  - { name: {{ $folder }}, mountPath: /run/secrets/{{ $folder }}, readOnly: true }
  {{- end }}
env:
  - { name: NO_COLOR, value: "1" }
  {{- include "backhaul.natsUser" . | indent 2 }}
  {{- if .Values.secrets.natsCreds }}
  - { name: NATS_CREDS, value: /run/secrets/nats-creds/user.creds }
  {{- end }}
{{- end -}}

{{- define "backhaul.volumes" -}}
volumes:
  - name: config
    configMap: { name: {{ include "backhaul.name" . }}-config }
  {{- range $folder, $secret := include "backhaul.secretFolders" . | fromYaml }}
  - name: {{ $folder }}
    secret: { secretName: {{ quote $secret }}, defaultMode: 288 }
  {{- end }}
{{- end -}}

{{/* A process is alive while it waits for the bus. The startup probe allows for a large config on a busy node. */}}
{{- define "backhaul.probes" -}}
startupProbe:
  httpGet: { path: /ric/v1/health/alive, port: http }
  periodSeconds: 2
  failureThreshold: 150
livenessProbe:
  httpGet: { path: /ric/v1/health/alive, port: http }
  timeoutSeconds: 5
readinessProbe:
  httpGet: { path: /ric/v1/health/ready, port: http }
  periodSeconds: 5
  timeoutSeconds: 3
{{- end -}}

{{/* Takes a list: the root, and a component. A process follows its ConfigMap, so only the keys that it cannot change restart it. */}}
{{- define "backhaul.podMetadata" -}}
{{- $config := include "backhaul.config" (first .) | fromYaml -}}
{{- $fixed := pick $config "cluster" "bus" "http" "controllers" "ric" "gateway" -}}
{{- $_ := set $fixed "radio" (pick (default dict $config.radio) "antennas" "rx_antennas") -}}
{{- if eq (last .) "simulator" -}}
{{- $_ := set $fixed "simulator" $config.simulator -}}
{{- end -}}
labels:
  {{- include "backhaul.componentSelector" . | nindent 2 }}
  ris-backhaul/serves-http: "true"
annotations:
  checksum/config: {{ toJson $fixed | sha256sum | quote }}
  {{- with (first .).Values.podAnnotations }}{{ toYaml . | nindent 2 }}{{ end }}
{{- end -}}
