# The roles, NATS and a simulated grid, with the dashboard at http://127.0.0.1:8080:
#
#   docker compose -f deploy/compose.yaml up --build --wait
#   docker compose -f deploy/compose.yaml exec roles ris-backhaul cut cell-0 --bus nats://nats:4222
name: ris-backhaul

x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-product: &product
  <<: *confined
  build: { context: .., dockerfile: deploy/Dockerfile }
  volumes: ["./compose-config.yaml:/etc/ris-backhaul/config.yaml:ro"]
  depends_on: [nats]
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:8080/ric/v1/health/ready').then((r) => process.exit(r.ok ? 0 : 1))"]
    interval: 5s
    start_period: 30s

services:
  nats:
    <<: *confined
    image: nats:2.15-alpine
    command: [nats-server, --jetstream, --store_dir=/data]
    volumes: ["nats:/data"]

  roles:
    <<: *product
    command: [run, --config=/etc/ris-backhaul/config.yaml, --wait-for-bus]
    ports: ["127.0.0.1:8080:8080"]
    environment:
      # Set it to cut cables from the dashboard, or to send VES events.
      RIS_BACKHAUL_TOKEN: ${RIS_BACKHAUL_TOKEN:-}

  simulator:
    <<: *product
    command: [simulate, --config=/etc/ris-backhaul/config.yaml, --listen=0.0.0.0:50051, --wait-for-bus]

volumes:
  nats:
