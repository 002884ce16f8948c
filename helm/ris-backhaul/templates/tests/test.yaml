{{- /* Only a simulated cable is ever cut. On a real network the test looks, and changes nothing. */}}
{{- $cuts := and (include "backhaul.simulated" .) (not .Values.observe) (not .Values.sites) }}
apiVersion: v1
kind: Pod
metadata:
  {{- include "backhaul.metadata" (list . "test") | nindent 2 }}
  annotations:
    helm.sh/hook: test
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  restartPolicy: Never
  {{- include "backhaul.pod" . | nindent 2 }}
  {{- include "backhaul.volumes" . | nindent 2 }}
  containers:
    - name: test
      args:
        {{- if $cuts }}
        - chaos
        - /etc/ris-backhaul/one-cut.yaml
        - --attach
        {{- else }}
        - doctor
        {{- end }}
        - --config=/etc/ris-backhaul/config.yaml
      resources:
        requests: { cpu: 100m, memory: 128Mi }
        limits: { memory: 512Mi }
      {{- include "backhaul.container" . | nindent 6 }}
