# One cluster of eight cells. Every process of a cluster gets the same file:
#
#   nats-server -a 127.0.0.1 -js
#   ris-backhaul run --role all --config examples/config.yaml
#   ris-backhaul simulate --config examples/config.yaml
#   ris-backhaul cut cell-0 --config examples/config.yaml
#
# Only `version` and the cells are required. Outside the lists, each value that is not commented out is the default,
# except wait_to_restore_ms. `make docs` makes docs/config.md from these comments, so every key needs one.

version: 1 # must be 1
cluster: default # lets clusters share a bus. Names are 1 to 64 letters, digits, - or _
http: 127.0.0.1:0 # for health, metrics and the dashboard; port 0 takes a free one, which the log names

# NATS, with JetStream. Credentials come from the environment: see docs/security.md.
bus:
  servers: [nats://127.0.0.1:4222] # any of one NATS cluster
  # replicas: 3 # copies of each bucket; by default 3, or 1 on a single server
  # tls: { ca_file: ca.pem, cert_file: client.pem, key_file: client.key } # paths from this file's folder
# Calls to RIS controllers.
# controllers:
#   tls: { ca_file: ca.pem, cert_file: client.pem, key_file: client.key } # for mutual TLS

# Every cell's radio.
radio:
  antennas: 4 # how many, and so the most streams in a slot
  # rx_antennas: 4 # where cells receive on another number
  bandwidth_hz: 1e9 # of the air link
  power_w: 5 # of all of a cell's streams together
  noise_w: 1e-12 # over the whole band
  margin: 0.02 # the share of each rate that plans leave unused
  csi_drift: 0.01 # how far channels move in a minute, as a share of their gain
  max_slots: 4 # in each direction; 1 gives the paper's plan
  frame_us: 1000 # the time that a schedule's slots share
  guard_us: 2 # lost after each slot, where there are several

# How long things wait, and how often they repeat.
timers:
  heartbeat_ms: 10 # between a cell's heartbeats
  miss_limit: 3 # missed keep-alives before a cell takes to the air
  unreachable_ms: 1000 # a cell unheard for this long loses its grant; by default at least 1000
  wait_to_restore_ms: 2000 # after a repair; each recent cut doubles it, up to 16 times
  repeat_ms: 500 # everyone repeats its state this often; raise it for a large cluster
  lease_ms: 1200 # a silent leader is replaced after this
  ris_deadline_ms: 250 # for each call to a controller; keep it above the switching time
  csi_interval_ms: 60000 # how often cells sound their channels

# What a recovery may take: see docs/coordinator.md.
policy:
  keep_back: 0 # the share of its capacity that a helper never lends
  borrow_ris: true # whether a RIS may leave its day pattern
  silence_is_cut: false # true where nothing else could confirm a cut
  # drill_every_ms: 86400000 # drills each armed cell this often; by default, never
# A list of the cells.
cells:
  - id: cell-0 # its name
    x_m: 0 # metres east. Place every cell or none; unplaced, they fill a hexagonal grid
    y_m: 0 # metres north
    capacity_bps: 1e9 # of its cable, each way
    load_bps: 800e6 # up, until the cell reports its own; by default, the whole capacity
    down_load_bps: 0 # likewise down; by default, none
    # who can hear it, in the order of its CSI; by default, the seven nearest
    neighbours: [cell-1, cell-2, cell-3, cell-4, cell-5, cell-6, cell-7]
    far_neighbours: [] # who is asked when those are cut or lack spare; by default the next eleven, unless neighbours are listed
    ris: ris-0 # the surface that it may use
    priority: 0 # higher is served first
  - { id: cell-1, x_m: 50, y_m: -87, ris: ris-0 } # cells may share a RIS
  - { id: cell-2, x_m: 100, y_m: 0, ris: ris-1 }
  - { id: cell-3, x_m: 50, y_m: 87, ris: ris-1 }
  - { id: cell-4, x_m: 150, y_m: -87 }
  - { id: cell-5, x_m: 150, y_m: 87 }
  - { id: cell-6, x_m: 100, y_m: -173 }
  - { id: cell-7, x_m: 200, y_m: 0 }

# A list of the surfaces.
surfaces:
  - id: ris-0 # its name
    x_m: 40 # metres east; by default, at the preset's distance from its first cell
    y_m: -20 # metres north
    controller: 127.0.0.1:50051 # its gRPC address; `simulate` listens there
    elements: 512 # how many
    bits: 2 # 1 to 4, of evenly spaced phases
  - id: ris-1
    controller: 127.0.0.1:50051
    elements: 256
    # in place of bits, a list of the measured states; gain is an amplitude
    states: [{ gain: 0.55, phase_deg: 0 }, { gain: 0.58, phase_deg: 120 }]

# In place of the two lists, a hexagonal grid.
# grid:
#   cells: 100 # how many, named from cell-0
#   surfaces: 100 # named from ris-0; each cell uses the nearest
#   capacity_bps: 1e9 # of each cable
#   elements: 512 # of each RIS
#   bits: 2 # of each element
#   controller: 127.0.0.1:50051 # of every RIS

# In place of the two lists, a planner's file: see docs/audit.md. `sites: sites.csv` is enough.
# sites:
#   file: sites.csv # from this file's folder
#   capacity_bps: 1e9 # where it states none
#   elements: 512 # of each RIS
#   bits: 2 # of each element
#   controller: 127.0.0.1:50051 # overrides its column

# For `cell --forward` and `router`: see docs/cells.md.
# forwarding:
#   router: 192.0.2.1 # its address on the cables' side
#   port: 4789 # UDP, of the VXLAN tunnels; drills use the next one too, inside them
#   mtu: 1500 # the users' largest packet
#   scale: 1 # real bits for each bit of this file's rates
#   cells: # a list of their hosts
#     - cell: cell-0 # its name
#       cable: 192.0.2.10 # where the router reaches it
#       air: 198.51.100.10 # where its neighbours reach it by radio
#       prefixes: [10.1.0.0/24, "2001:db8:1::/48"] # the addresses behind it

# The gateway's BFD: see docs/cells.md.
bfd:
  interval_ms: 50 # between packets; a slower peer has its way
  multiplier: 3 # missed packets before the peer gives up
  # a list; one that was up and fails confirms a cut
  sessions:
    # - cell: cell-0 # its name
    #   peer: 192.0.2.2 # the cell's end of its cable
    #   local: 192.0.2.1 # where the gateway listens
    #   multihop: false # true if routers lie between: UDP port 4784, not 3784
# Access over HTTP: see docs/security.md.
gateway:
  token_for_reading: false # whether reading needs RIS_BACKHAUL_TOKEN too
  # https: { listen: 0.0.0.0:8443, cert_file: server.pem, key_file: server.key } # the same routes over TLS
# Alarms and counters: see docs/ves.md.
ves:
  link_alarms: [lossOfSignal, signalIsLost, LOS, lossOfFrame, linkDown, linkFailure] # the causes that mean a cut
  # sources: # a list; one that is named like a cell needs no entry
  #   - name: o-du-1122 # its sourceName
  #     cell: cell-0 # whose cable it watches
  #     interface: eth1 # without it, any link alarm counts, and the busiest interface
  #     user: du-1 # its Basic user, where sources share a name
  #     address: 192.0.2.11 # its IP address, likewise
  #     end: cell # which end its counters are from: cell or core
# The near-RT RIC: see docs/ric.md. A part whose URL is left out is not called.
# ric:
#   name: ris-backhaul # in registration, alarms and A1 answers; a descriptor has its own
#   rmr_data: 127.0.0.1:4560 # where RMR listens
#   rmr_routes: 127.0.0.1:4561 # where route tables arrive
#   # where the RIC reaches RMR; by default rmr_data, on RMR_SRC_ID's host if set. 0.0.0.0 becomes the host name
#   rmr_endpoint: service-ricxapp-ris-backhaul-rmr.ricxapp:4560
#   # likewise for http. Indications go to this host, with "http" in it turned into "rmr"
#   http_endpoint: service-ricxapp-ris-backhaul-http.ricxapp:8080
#   route_manager: service-ricplt-rtmgr-rmr.ricplt:4561 # asked for a route table until one comes
#   unarmed_grace_ms: 30000 # how long a cell may be unarmed without an alarm
#   app_manager: http://service-ricplt-appmgr-http.ricplt:8080 # for registration
#   alarm_manager: http://service-ricplt-alarmmanager-http.ricplt:8080 # for alarms
#   a1_mediator: http://service-ricplt-a1mediator-http.ricplt:10000 # to notice deleted policies
#   e2_manager: http://service-ricplt-e2mgr-http.ricplt:3800 # lists the E2 nodes
#   subscription_manager: http://service-ricplt-submgr-http.ricplt:8088 # subscribes to them

# Load from the RAN: see docs/e2.md.
e2:
  period_ms: 1000 # between a node's reports; rounded up to seconds for volumes
  # a list
  nodes:
    # - name: gnbd_001_001_00019b_0 # the E2 manager's inventoryName
    #   cell: cell-0 # whose load it reports
    #   slice: { sst: 1, sd: 0x000001 } # the only one counted, for a node that reports by UE
# What `simulate` makes up. The roles read the preset and the seed, to place what has no position.
simulator:
  preset: blocked # blocked or paper
  seed: 1 # draws the channels and loads
  traffic: hotspot # uniform, or a hotspot on the first cell
  eta: 0.8 # the first cell's load, as a share of its capacity; load_bps overrides it
  switch_ms: 6 # of each RIS
  csi_error: 0 # each sounding's relative RMS error
  # fading: { share: 0.1, coherence_ms: 200 } # that share of each link's power varies, as a Gauss–Markov process
