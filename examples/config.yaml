# One cluster of eight cells. Every process of a cluster gets the same file:
#
#   nats-server -a 127.0.0.1 -js
#   ris-backhaul run --role all --config examples/config.yaml
#   ris-backhaul simulate --config examples/config.yaml
#   ris-backhaul cut cell-0 --config examples/config.yaml
#
# Only `version` and the cells are required. Each other value here is the default, unless its comment says otherwise.
version: 1

# Part of every subject, so that clusters can share a bus. Names are 1 to 64 letters, digits, - or _.
cluster: default

bus:
  # Any servers of one NATS cluster. JetStream keeps the lease and the incident log.
  servers: [nats://127.0.0.1:4222]
  # Copies of each JetStream bucket. By default, 3 on a NATS cluster and 1 on a single server.
  # replicas: 3
  # TLS, with paths from this file's folder. Credentials come from the environment: see docs/security.md.
  # tls: { ca_file: ca.pem, cert_file: client.pem, key_file: client.key }
# Mutual TLS to the RIS controllers.
# controllers:
#   tls: { ca_file: ca.pem, cert_file: client.pem, key_file: client.key }
# Health and metrics. Port 0 takes a free port, which the log names. --http overrides it for one process.
http: 127.0.0.1:0

radio:
  antennas: 4 # at each cell, and so the most helpers that a cut cell can have
  # rx_antennas: 4    # where cells receive on another number
  bandwidth_hz: 1e9
  power_w: 5 # of all of a cell's streams together
  noise_w: 1e-12 # over the whole band
  margin: 0.02 # the share of each rate that is never used
  csi_drift: 0.01 # how far channels move in a minute, as a share of their gain; older CSI gets a wider margin
  max_slots: 4 # the most slots of a schedule in each direction; 1 gives the paper's plan
  frame_us: 1000 # the time in which a schedule's slots take their turns
  guard_us: 2 # lost after each slot, where a schedule uses more than one

timers:
  heartbeat_ms: 10
  miss_limit: 3 # a cell takes to the air after this many missed keep-alives
  unreachable_ms: 1000 # a cell that nobody hears for this long loses its grant; at least 1000 by default
  wait_to_restore_ms: 2000 # by default 10000; each recent cut doubles it, up to 16 times
  repeat_ms: 500 # everyone repeats what it holds this often; raise it for a large cluster
  lease_ms: 1200 # a silent leader is replaced after this
  ris_deadline_ms: 250 # for each call to a RIS controller; keep it above the switching time
  csi_interval_ms: 60000 # how often cells sound their channels

policy:
  keep_back: 0 # the share of its capacity that a helper never lends
  borrow_ris: true # whether a recovery may take a RIS from its day job
  silence_is_cut: false # true for a testbed with no air link, where nothing else could confirm a cut
  # drill_every_ms: 86400000 # drills each armed cell this often; by default, never

cells:
  - id: cell-0
    x_m: 0 # give every cell a position, or none; without, they fill a hexagonal grid
    y_m: 0
    capacity_bps: 1e9
    load_bps: 800e6 # used until the cell reports its own; by default, the whole capacity
    down_load_bps: 0 # likewise, for the traffic from the core network; by default, none
    # Who can hear it, in the order of its CSI. By default, the seven nearest.
    neighbours: [cell-1, cell-2, cell-3, cell-4, cell-5, cell-6, cell-7]
    # Who is asked when those are cut too. By default the next eleven, or none where neighbours are listed.
    far_neighbours: []
    ris: ris-0 # by default, none
    priority: 0 # among several cuts, higher numbers are served first
  - { id: cell-1, x_m: 50, y_m: -87, ris: ris-0 } # cells may share a RIS
  - { id: cell-2, x_m: 100, y_m: 0, ris: ris-1 }
  - { id: cell-3, x_m: 50, y_m: 87, ris: ris-1 }
  - { id: cell-4, x_m: 150, y_m: -87 }
  - { id: cell-5, x_m: 150, y_m: 87 }
  - { id: cell-6, x_m: 100, y_m: -173 }
  - { id: cell-7, x_m: 200, y_m: 0 }

surfaces:
  - id: ris-0
    x_m: 40 # by default, at the preset's distance from its first cell
    y_m: -20
    controller: 127.0.0.1:50051 # its gRPC controller; `simulate` listens there
    elements: 512
    bits: 2 # 1 to 4: that many bits of evenly spaced phases
  - id: ris-1
    controller: 127.0.0.1:50051
    elements: 256
    states: # or, in place of bits, each state as measured; gain is an amplitude
      - { gain: 0.55, phase_deg: 0 }
      - { gain: 0.58, phase_deg: 120 }

# In place of the two lists, a grid of any size names its own cells cell-0, cell-1, … and surfaces ris-0, ris-1, …
# grid:
#   cells: 100
#   surfaces: 100     # with fewer than cells, each cell shares the nearest
#   capacity_bps: 1e9
#   elements: 512
#   bits: 2
#   controller: 127.0.0.1:50051

# Or a planner's file does, by its path from this one: see docs/audit.md. `sites: sites.csv` is enough.
# sites:
#   file: sites.csv
#   capacity_bps: 1e9 # of a cell that states none
#   elements: 512
#   bits: 2
#   controller: 127.0.0.1:50051 # of every RIS, in place of the file's own column

# For `cell --forward` and `router`, which move the packets: see docs/cells.md. By default, nothing is forwarded.
# forwarding:
#   router: 192.0.2.1 # its address on the cables' side
#   port: 4789 # UDP, of the VXLAN tunnels; drills use the next one too, inside the tunnels
#   mtu: 1500 # the largest packet of the users
#   scale: 1 # real bits for each bit of this file's rates; below 1 on a testbed that is slower than what it models
#   cells:
#     - cell: cell-0
#       cable: 192.0.2.10 # where the router reaches it
#       air: 198.51.100.10 # where its neighbours reach it by radio
#       prefixes: [10.1.0.0/24, "2001:db8:1::/48"] # the addresses behind it, whose traffic is moved

# BFD sessions that the gateway role keeps. One that was up and fails confirms that its cell is cut.
bfd:
  interval_ms: 50 # between packets, both ways; a slower peer has its way
  multiplier: 3 # the peer gives up after this many missed packets
  sessions:
    # - cell: cell-0
    #   peer: 192.0.2.2     # the cell's end of its cable
    #   local: 192.0.2.1    # the gateway's own address, where it listens
    #   multihop: false     # true if routers lie between: UDP port 4784 in place of 3784 # by default, none
# Who may read the gateway's routes, and how they are reached: see docs/security.md. These are read only at start.
gateway:
  token_for_reading: false # true: the dashboard and the API need RIS_BACKHAUL_TOKEN too, and not only changes
  # https: { listen: 0.0.0.0:8443, cert_file: server.pem, key_file: server.key } # the same routes over TLS; by default, none
# Which VES events are about which cable: see docs/ves.md.
ves:
  link_alarms: [lossOfSignal, signalIsLost, LOS, lossOfFrame, linkDown, linkFailure]
  # A source that is named like a cell needs no entry.
  # sources:
  #   - { name: o-du-1122, cell: cell-0, interface: eth1 }
  #   # Sources that share a name are told apart by their Basic user or their IP address.
  #   - { name: ocududu, cell: cell-1, user: du-1, address: 192.0.2.11 }
  #   # `end` is the end of the cable that the counters are from: cell, the default, or core.
  #   - { name: core-switch, cell: cell-2, interface: port-2, end: core }
# The near-RT RIC: see docs/ric.md. Without this section, none is called.
# ric:
#   name: ris-backhaul # in registration, alarms and A1 answers; a descriptor's own name by default
#   rmr_data: 127.0.0.1:4560 # where RMR listens
#   rmr_routes: 127.0.0.1:4561
#   # Where the RIC reaches this xApp. By default rmr_data, with RMR_SRC_ID as its host if that is set, and http; 0.0.0.0
#   # becomes the host name. Indications go to http_endpoint's host, with "http" in it turned into "rmr".
#   rmr_endpoint: service-ricxapp-ris-backhaul-rmr.ricxapp:4560
#   http_endpoint: service-ricxapp-ris-backhaul-http.ricxapp:8080
#   route_manager: service-ricplt-rtmgr-rmr.ricplt:4561 # asked for a route table every 5 s; by default, one is waited for
#   unarmed_grace_ms: 30000 # how long a cell may be unarmed without an alarm
#   # A part of the RIC whose URL is left out is not called.
#   app_manager: http://service-ricplt-appmgr-http.ricplt:8080
#   alarm_manager: http://service-ricplt-alarmmanager-http.ricplt:8080
#   a1_mediator: http://service-ricplt-a1mediator-http.ricplt:10000 # to notice policies deleted while the xApp was down
#   e2_manager: http://service-ricplt-e2mgr-http.ricplt:3800
#   subscription_manager: http://service-ricplt-submgr-http.ricplt:8088

# Load from the RAN itself, by way of the RIC: see docs/e2.md.
e2:
  period_ms: 1000 # between a node's reports; rounded up to seconds for a node that reports volumes
  nodes:
    # - { name: gnbd_001_001_00019b_0, cell: cell-0 } # by default, none
    # A node that reports only by UE, as OpenAirInterface does, is asked about one slice. By default that is { sst: 1 }.
    # - { name: gnb_001_001_00000e00, cell: cell-1, slice: { sst: 1, sd: 0x000001 } }
# What `simulate` makes up. The roles read only the preset and the seed, to place what has no position.
simulator:
  preset: blocked # or paper
  seed: 1
  traffic: hotspot # or uniform; a hotspot is centred on the first cell
  eta: 0.8 # the first cell's load, as a share of its capacity; a cell's own load_bps overrides it
  switch_ms: 6 # of each RIS
  csi_error: 0 # the RMS error of each sounding, as a share of the channel's gain
  # fading: { share: 0.1, coherence_ms: 200 } # that share of each link's power varies, as a Gauss–Markov process
