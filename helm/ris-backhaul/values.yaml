# all-in-one runs every role in each pod. per-role gives each role a deployment of its own.
layout: all-in-one

image:
  repository: ris-backhaul # `make image` builds it
  tag: "" # by default, the chart's appVersion
  pullPolicy: IfNotPresent
imagePullSecrets: []

# The keys of examples/config.yaml. The chart sets `http` and `bus.servers`, and file names from `secrets`.
# With no cells, it is a grid of eight.
config: {}
# The text of a sites file, in place of config.cells: --set-file sites=sites.csv
sites: ""

observe: false # plan and report, but command no cell and no RIS
logLevel: info

# No container has a CPU limit, because a throttled one stalls for up to 100 ms, twice the time that a recovery has.
allInOne:
  replicas: 1
  resources:
    requests: { cpu: 500m, memory: 256Mi }
    limits: { memory: 1Gi }

roles:
  detector:
    replicas: 2
    resources: &small
      requests: { cpu: 100m, memory: 128Mi }
      limits: { memory: 512Mi }
  aggregator:
    replicas: 2
    resources: *small
  optimizer:
    replicas: 2
    resources:
      requests: { cpu: 500m, memory: 192Mi }
      limits: { memory: 1Gi }
    autoscaling: # on CPU, with `replicas` as the least
      enabled: false
      maxReplicas: 8
      targetCPUUtilizationPercentage: 70
  coordinator:
    replicas: 2
    resources: *small
  actuator:
    replicas: 2
    resources: *small
  gateway:
    replicas: 1 # the RIC knows an xApp by one address, so it takes no more with ric.enabled
    resources: *small

simulator:
  # It plays every cell and surface of the config. auto runs it only while the config names no cells of your own.
  enabled: auto
  resources:
    requests: { cpu: 250m, memory: 192Mi }
    limits: { memory: 1Gi }

nats:
  # Your own servers, such as nats://nats.messaging:4222. With none, the chart runs the ones below.
  servers: []
  replicas: 1 # 3 or 5 outlast a lost node
  image:
    repository: nats
    tag: 2.15-alpine
    pullPolicy: IfNotPresent
  persistence: # of the incident log and the A1 policies
    enabled: true
    size: 1Gi
    storageClassName: ""
  resources: *small

# Registers with a near-RT RIC, takes its A1 policies and raises its alarms. Install into the namespace ricxapp.
ric:
  enabled: false
  namespace: ricplt

# Names of Secrets in the release's namespace.
secrets:
  token: "" # key `token`. Without it, the gateway's HTTP port takes no changes
  natsUser: "" # keys `username` and `password`. The chart's own servers then demand them
  # Key `password`, of letters and digits, for the routes between the chart's servers. By default the chart makes one.
  # Name your own if you deploy with `helm template`, which cannot keep a password from one run to the next.
  natsRoutes: ""
  natsCreds: "" # key `user.creds`, for your own servers
  natsTls: "" # keys `ca.crt`, `tls.crt` and `tls.key`, for your own servers
  controllersTls: "" # the same keys, for mutual TLS to the RIS controllers
  https: "" # keys `tls.crt` and `tls.key`. The gateway then serves HTTPS too, on port 8443

service:
  type: ClusterIP # of the dashboard and the VES listener

# Limits what comes in. The release's own pods always may, and RMR is open only to ric.namespace.
networkPolicy:
  enabled: true
  httpFrom: # the dashboard, VES and metrics
    - namespaceSelector: {}
  busFrom: [] # your cells, where they use the chart's NATS

serviceMonitor:
  enabled: false # needs the Prometheus Operator
  interval: 15s
  labels: {}

podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
priorityClassName: ""
