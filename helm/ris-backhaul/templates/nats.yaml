{{- if not .Values.nats.servers }}
{{- $it := list . "nats" }}
{{- $name := printf "%s-nats" (include "backhaul.name" .) }}
{{- $nats := .Values.nats }}
apiVersion: v1
kind: ConfigMap
metadata: {{- include "backhaul.metadata" $it | nindent 2 }}
data:
  nats.conf: | {{- include "backhaul.natsConfig" . | nindent 4 }}
---
apiVersion: v1
kind: Service
metadata: {{- include "backhaul.metadata" $it | nindent 2 }}
spec:
  clusterIP: None
  # The servers must find each other before any is ready.
  publishNotReadyAddresses: true
  selector: {{- include "backhaul.componentSelector" $it | nindent 4 }}
  ports:
    - { name: nats, port: 4222, targetPort: nats }
    - { name: routes, port: 6222, targetPort: routes }
---
apiVersion: apps/v1
kind: StatefulSet
metadata: {{- include "backhaul.metadata" $it | nindent 2 }}
spec:
  serviceName: {{ $name }}
  replicas: {{ $nats.replicas }}
  podManagementPolicy: Parallel
  selector:
    matchLabels: {{- include "backhaul.componentSelector" $it | nindent 6 }}
  template:
    metadata:
      labels: {{- include "backhaul.componentSelector" $it | nindent 8 }}
      annotations:
        checksum/config: {{ include "backhaul.natsConfig" . | sha256sum | quote }}
    spec:
      {{- include "backhaul.pod" . | nindent 6 }}
      {{- include "backhaul.spread" $it | nindent 6 }}
      volumes:
        - name: config
          configMap: { name: {{ $name }} }
        {{- if not $nats.persistence.enabled }}
        - name: data
          emptyDir: { sizeLimit: {{ $nats.persistence.size }} }
        {{- end }}
      containers:
        - name: nats
          image: {{ printf "%s:%s" $nats.image.repository $nats.image.tag | quote }}
          imagePullPolicy: {{ $nats.image.pullPolicy }}
          command: [nats-server]
          args: [--config=/etc/nats/nats.conf]
          env:
            - name: POD_NAME
              valueFrom: { fieldRef: { fieldPath: metadata.name } }
            # nats-server parses a variable's value as config, where a bare 123abc is an error.
            - { name: SERVER_NAME, value: "'$(POD_NAME)'" }
            {{- if .Values.secrets.natsUser }}
            {{- include "backhaul.natsUser" . | indent 12 }}
            - { name: QUOTED_USER, value: "'$(NATS_USER)'" }
            - { name: QUOTED_PASSWORD, value: "'$(NATS_PASSWORD)'" }
            {{- end }}
            {{- if gt (int $nats.replicas) 1 }}
            {{- include "backhaul.natsRoutes" . | indent 12 }}
            {{- end }}
          ports:
            - { name: nats, containerPort: 4222 }
            - { name: routes, containerPort: 6222 }
            - { name: monitor, containerPort: 8222 }
          volumeMounts:
            - { name: config, mountPath: /etc/nats, readOnly: true }
            - { name: data, mountPath: /data }
          resources: {{- toYaml $nats.resources | nindent 12 }}
          {{- include "backhaul.confined" . | nindent 10 }}
          # A rolling restart waits for JetStream to catch up. A stalled JetStream is no reason to kill core NATS.
          readinessProbe:
            httpGet: { path: /healthz, port: monitor }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /varz, port: monitor }
            initialDelaySeconds: 10
            timeoutSeconds: 5
  {{- if $nats.persistence.enabled }}
  volumeClaimTemplates:
    - apiVersion: v1
      kind: PersistentVolumeClaim
      metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $nats.persistence.storageClassName }}
        storageClassName: {{ quote . }}
        {{- end }}
        resources:
          requests: { storage: {{ $nats.persistence.size }} }
  {{- end }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: {{- include "backhaul.metadata" $it | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {{- include "backhaul.componentSelector" $it | nindent 6 }}
{{- end }}
