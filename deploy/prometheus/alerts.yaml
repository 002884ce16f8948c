# Scrape each cluster's processes under one job, as the chart's ServiceMonitor does.
# docs/runbook.md says what to do about each alert.
groups:
  - name: ris-backhaul
    rules:
      - alert: BackhaulCellCut
        expr: |
          count by (namespace, job, cell) (backhaul_survivability_ratio)
            unless max by (namespace, job, cell) (backhaul_cell_drained) == 1
        labels: { severity: warning }
        annotations:
          summary: "The cable of {{ $labels.cell }} is cut"

      - alert: BackhaulRecoveryShort
        expr: max by (namespace, job, cell) (backhaul_survivability_ratio) < 0.99
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.cell }} is granted {{ $value | humanizePercentage }} of its demand"

      - alert: BackhaulDeliveryShort
        # Below the grant, because a grant that is short has the alert above.
        expr: |
          max by (namespace, job, cell) (backhaul_delivered_ratio)
            < 0.9 * max by (namespace, job, cell) (backhaul_survivability_ratio)
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: >-
            {{ $labels.cell }} delivers {{ $value | humanizePercentage }} of its demand, and is granted
            {{ printf "max(backhaul_survivability_ratio{namespace=%q, job=%q, cell=%q})" $labels.namespace $labels.job $labels.cell | query | first | value | humanizePercentage }}

      - alert: BackhaulRecoveryUnverified
        expr: max by (namespace, job, cell) (backhaul_recovery_verified) == 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "No receiver measures what {{ $labels.cell }} delivers"

      - alert: BackhaulDrainShort
        # A drain opens no incident, so the alerts above do not see what it loses.
        expr: max by (namespace, job, cell) (backhaul_drain_carried_ratio) < 0.9
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.cell }} is drained, and the air carries {{ $value | humanizePercentage }} of its demand"

      - alert: BackhaulDrainRefused
        expr: |
          max by (namespace, job, cell) (backhaul_a1_drain_wanted)
            unless max by (namespace, job, cell) (backhaul_cell_drained) == 1
        for: 30s
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.cell }} is not drained, although its maintenance window asks for that"

      - alert: BackhaulDrillFailed
        expr: max by (namespace, job, cell) (backhaul_drill_passed) == 0
        labels: { severity: warning }
        annotations:
          summary: "The standby plan of {{ $labels.cell }} failed its last drill"

      - alert: BackhaulRecoverySlow
        expr: |
          sum by (namespace, job) (increase(backhaul_recovery_duration_seconds_count{stage="recovered"}[15m]))
            - sum by (namespace, job) (increase(backhaul_recovery_duration_seconds_bucket{stage="recovered", le="0.05"}[15m]))
            > 0.5
        labels: { severity: warning }
        annotations:
          summary: A recovery took more than 50 ms from the confirmed cut

      - alert: BackhaulCellUnarmed
        expr: max by (namespace, job, cell) (backhaul_cell_armed) == 0
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.cell }} holds no plan to start if its cable is cut"

      - alert: BackhaulInputOld
        expr: |
          min by (namespace, job, cell, input) (backhaul_input_age_seconds{input="csi"}) > 300
            or min by (namespace, job, cell, input) (backhaul_input_age_seconds{input="load"}) > 1800
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.input }} of {{ $labels.cell }} is {{ $value | humanizeDuration }} old"

      - alert: BackhaulE2NodeUnused
        # Over every other state, because a node that keeps failing moves between them.
        expr: count by (namespace, job, node, cell) (backhaul_e2_node_state{state!="reporting"})
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.node }} gives no load for {{ $labels.cell }}"

      - alert: BackhaulRisUnreachable
        expr: min by (namespace, job, ris) (backhaul_ris_breaker_open) == 1
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "No actuator reaches {{ $labels.ris }}"

      - alert: BackhaulRisReadbackDiffers
        expr: max by (namespace, job, ris) (backhaul_ris_readback_differs) == 1
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.ris }} shows something other than it was told"

      - alert: BackhaulConfigNotInEffect
        expr: |
          max by (namespace, job) (backhaul_config_refused) == 1
            or max by (namespace, job) (backhaul_config_restart_needed) == 1
            or count by (namespace, job) (count by (namespace, job, digest) (backhaul_config_info)) > 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: Not every process runs the latest config

      - alert: BackhaulNoLeader
        # Counted over every process, so that it also fires when no coordinator is left to say 0.
        expr: |
          count by (namespace, job) (backhaul_bus_connected)
            unless max by (namespace, job) (backhaul_leader) == 1
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: No coordinator leads, so a cut gets no grant

      - alert: BackhaulNoDetector
        expr: count by (namespace, job) (backhaul_bus_connected) unless count by (namespace, job) (backhaul_links)
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: No detector runs, so no cut is confirmed

      - alert: BackhaulDown
        expr: |
          count by (namespace, job) (last_over_time(backhaul_bus_connected[1h]))
            unless count by (namespace, job) (backhaul_bus_connected)
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: No process of the cluster can be scraped

      - alert: BackhaulOffTheBus
        expr: backhaul_bus_connected == 0
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} has lost NATS"

      - alert: BackhaulIncidentsUnwritten
        expr: max by (namespace, job) (backhaul_unwritten_incidents) > 0
        for: 2m
        labels: { severity: warning }
        annotations:
          summary: JetStream takes no writes, so incidents wait in memory

      - alert: BackhaulSolvesQueued
        expr: min by (namespace, job) (backhaul_solve_backlog) > 10
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: The optimizers do not keep up

      - alert: BackhaulMessagesDropped
        expr: sum by (namespace, job, topic, reason) (rate(backhaul_messages_dropped_total[5m])) > 1
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Messages on {{ $labels.topic }} are dropped: {{ $labels.reason }}"
