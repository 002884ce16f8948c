#!/bin/sh
# Builds a testbed out of network namespaces, or removes it with all that runs in it. Needs root.
#
#   testbed-core       cable 192.0.2.1    side 198.51.100.1     two bridges, with the ports cable-N and side-N
#   testbed-cell-N     cable 192.0.2.1N   side 198.51.100.1N    for N = 0, 1, 2
set -eu

plug() { # cell's number, network's name, network's prefix
  ip -n "testbed-cell-$1" link add name "$2" up type veth peer name "$2-$1" netns testbed-core
  ip -n "testbed-cell-$1" address add "$3.1$1/24" dev "$2"
  ip -n testbed-core link set dev "$2-$1" master "$2" up
}

network() { # name, prefix
  ip -n testbed-core link add name "$1" up type bridge
  ip -n testbed-core address add "$2.1/24" dev "$1"
  for cell in 0 1 2; do plug "$cell" "$1" "$2"; done
}

hosts="testbed-core testbed-cell-0 testbed-cell-1 testbed-cell-2"
case "${1:-}" in
up)
  for host in $hosts; do
    ip netns add "$host"
    ip -n "$host" link set dev lo up
  done
  network cable 192.0.2
  network side 198.51.100
  ;;
down)
  for host in $hosts; do
    [ -e "/run/netns/$host" ] || continue
    ip netns pids "$host" | xargs -r kill || true
    ip netns delete "$host"
  done
  ;;
*)
  echo "usage: $0 up|down" >&2
  exit 2
  ;;
esac
