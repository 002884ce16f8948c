# promtool test rules deploy/prometheus/alerts.test.yaml
rule_files: [alerts.yaml]
evaluation_interval: 30s

tests:
  - name: a cut that is carried in full only warns, and one that falls short is critical
    interval: 1m
    input_series:
      - { series: 'backhaul_survivability_ratio{cell="a"}', values: 1x5 }
      - { series: 'backhaul_survivability_ratio{cell="b"}', values: 0.6x5 }
    alert_rule_test:
      - eval_time: 0s
        alertname: BackhaulCellCut
        exp_alerts:
          - { exp_labels: { severity: warning, cell: a }, exp_annotations: { summary: The cable of a is cut } }
          - { exp_labels: { severity: warning, cell: b }, exp_annotations: { summary: The cable of b is cut } }
      - { eval_time: 0s, alertname: BackhaulRecoveryShort }
      - eval_time: 1m
        alertname: BackhaulRecoveryShort
        exp_alerts:
          - exp_labels: { severity: critical, cell: b }
            exp_annotations: { summary: b is granted 60% of its demand }

  - name: a drain is no cut
    interval: 1m
    input_series:
      - { series: 'backhaul_survivability_ratio{cell="a"}', values: 1x5 }
      - { series: 'backhaul_cell_drained{cell="a"}', values: 1x5 }
    alert_rule_test:
      - { eval_time: 1m, alertname: BackhaulCellCut }

  - name: a drain that loses traffic alerts, and so does a window's drain that has not begun
    interval: 1m
    input_series:
      - { series: 'backhaul_a1_drain_wanted{cell="refused"}', values: 1x5 }
      - { series: 'backhaul_cell_drained{cell="refused"}', values: 0x5 }
      - { series: 'backhaul_a1_drain_wanted{cell="good"}', values: 1x5 }
      - { series: 'backhaul_cell_drained{cell="good"}', values: 1x5 }
      - { series: 'backhaul_drain_carried_ratio{cell="good"}', values: 1x5 }
      - { series: 'backhaul_drain_carried_ratio{cell="faded"}', values: 0.4x5 }
    alert_rule_test:
      - eval_time: 1m
        alertname: BackhaulDrainShort
        exp_alerts:
          - exp_labels: { severity: critical, cell: faded }
            exp_annotations: { summary: "faded is drained, and the air carries 40% of its demand" }
      - eval_time: 1m
        alertname: BackhaulDrainRefused
        exp_alerts:
          - exp_labels: { severity: warning, cell: refused }
            exp_annotations: { summary: "refused is not drained, although its maintenance window asks for that" }

  - name: what is delivered is held against what is granted, where it is measured
    interval: 1m
    input_series:
      - { series: 'backhaul_survivability_ratio{cell="faded"}', values: 0.74x5 }
      - { series: 'backhaul_delivered_ratio{cell="faded"}', values: 0.2x5 }
      - { series: 'backhaul_survivability_ratio{cell="good"}', values: 0.74x5 }
      - { series: 'backhaul_delivered_ratio{cell="good"}', values: 0.73x5 }
      - { series: 'backhaul_recovery_verified{cell="good"}', values: 1x5 }
      - { series: 'backhaul_survivability_ratio{cell="blind"}', values: 1x5 }
      - { series: 'backhaul_recovery_verified{cell="blind"}', values: 0x5 }
    alert_rule_test:
      - eval_time: 2m
        alertname: BackhaulDeliveryShort
        exp_alerts:
          - exp_labels: { severity: critical, cell: faded }
            exp_annotations: { summary: "faded delivers 20% of its demand, and is granted 74%" }
      - eval_time: 2m
        alertname: BackhaulRecoveryUnverified
        exp_alerts:
          - exp_labels: { severity: warning, cell: blind }
            exp_annotations: { summary: No receiver measures what blind delivers }

  - name: a failed drill alerts until one passes, and so does a wrong read-back that lasts
    interval: 1m
    input_series:
      - { series: 'backhaul_drill_passed{cell="a"}', values: 1 0 0 1 }
      - { series: 'backhaul_ris_readback_differs{ris="r"}', values: 0 1 1 1 }
    alert_rule_test:
      - { eval_time: 1m, alertname: BackhaulRisReadbackDiffers }
      - eval_time: 1m
        alertname: BackhaulDrillFailed
        exp_alerts:
          - exp_labels: { severity: warning, cell: a }
            exp_annotations: { summary: The standby plan of a failed its last drill }
      - { eval_time: 3m, alertname: BackhaulDrillFailed }
      - eval_time: 3m
        alertname: BackhaulRisReadbackDiffers
        exp_alerts:
          - exp_labels: { severity: warning, ris: r }
            exp_annotations: { summary: r shows something other than it was told }

  - name: a config that is refused, needs a restart or has reached only some processes
    interval: 1m
    input_series:
      - { series: 'backhaul_config_refused{job="refused"}', values: 1x7 }
      - { series: 'backhaul_config_restart_needed{job="waiting"}', values: 1x7 }
      - { series: 'backhaul_config_info{job="split", instance="0", digest="a"}', values: 1x7 }
      - { series: 'backhaul_config_info{job="split", instance="1", digest="b"}', values: 1x7 }
      - { series: 'backhaul_config_info{job="whole", instance="0", digest="a"}', values: 1x7 }
      - { series: 'backhaul_config_info{job="whole", instance="1", digest="a"}', values: 1x7 }
    alert_rule_test:
      - eval_time: 6m
        alertname: BackhaulConfigNotInEffect
        exp_alerts:
          - exp_labels: { severity: warning, job: refused }
            exp_annotations: &config { summary: Not every process runs the latest config }
          - { exp_labels: { severity: warning, job: waiting }, exp_annotations: *config }
          - { exp_labels: { severity: warning, job: split }, exp_annotations: *config }

  - name: one slow recovery among quick ones is seen, and then forgotten
    interval: 1m
    input_series:
      - { series: 'backhaul_recovery_duration_seconds_count{stage="recovered"}', values: 0 0 3 3 3 4x30 }
      - { series: 'backhaul_recovery_duration_seconds_bucket{stage="recovered", le="0.05"}', values: 0 0 3x33 }
    alert_rule_test:
      - { eval_time: 4m, alertname: BackhaulRecoverySlow }
      - eval_time: 6m
        alertname: BackhaulRecoverySlow
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: A recovery took more than 50 ms from the confirmed cut }
      - { eval_time: 25m, alertname: BackhaulRecoverySlow }

  - name: a cell has five minutes to be armed
    interval: 1m
    input_series:
      - { series: 'backhaul_cell_armed{cell="a"}', values: 0 0 0 1x7 }
      - { series: 'backhaul_cell_armed{cell="b"}', values: 0x10 }
    alert_rule_test:
      - { eval_time: 2m, alertname: BackhaulCellUnarmed }
      - eval_time: 6m
        alertname: BackhaulCellUnarmed
        exp_alerts:
          - exp_labels: { severity: warning, cell: b }
            exp_annotations: { summary: b holds no plan to start if its cable is cut }

  - name: an input is old only if it is old at every aggregator
    interval: 1m
    input_series:
      - { series: 'backhaul_input_age_seconds{cell="a", input="csi", instance="0"}', values: 600x3 }
      - { series: 'backhaul_input_age_seconds{cell="a", input="csi", instance="1"}', values: 20x3 }
      - { series: 'backhaul_input_age_seconds{cell="a", input="load", instance="0"}', values: 600x3 }
      - { series: 'backhaul_input_age_seconds{cell="b", input="csi", instance="0"}', values: 600x3 }
      - { series: 'backhaul_input_age_seconds{cell="b", input="load", instance="0"}', values: 2400x3 }
    alert_rule_test:
      - eval_time: 2m
        alertname: BackhaulInputOld
        exp_alerts:
          - exp_labels: { severity: warning, cell: b, input: csi }
            exp_annotations: { summary: The csi of b is 10m 0s old }
          - exp_labels: { severity: warning, cell: b, input: load }
            exp_annotations: { summary: The load of b is 40m 0s old }

  - name: a node that gives no load is named, whatever the reason
    interval: 1m
    input_series:
      - { series: 'backhaul_e2_node_state{node="du", cell="a", state="silent"}', values: 1x5 stale }
      - { series: 'backhaul_e2_node_state{node="du", cell="a", state="zeros"}', values: _x5 1x9 }
      - { series: 'backhaul_e2_node_state{node="other", cell="b", state="reporting"}', values: 1x15 }
    alert_rule_test:
      - { eval_time: 8m, alertname: BackhaulE2NodeUnused }
      - eval_time: 12m
        alertname: BackhaulE2NodeUnused
        exp_alerts:
          - {
              exp_labels: { severity: warning, node: du, cell: a },
              exp_annotations: { summary: du gives no load for a },
            }

  - name: one actuator that reaches a RIS is enough
    interval: 1m
    input_series:
      - { series: 'backhaul_ris_breaker_open{ris="r", instance="0"}', values: 1x6 }
      - { series: 'backhaul_ris_breaker_open{ris="r", instance="1"}', values: 0 0 0 1x3 }
    alert_rule_test:
      - { eval_time: 2m, alertname: BackhaulRisUnreachable }
      - eval_time: 5m
        alertname: BackhaulRisUnreachable
        exp_alerts:
          - { exp_labels: { severity: warning, ris: r }, exp_annotations: { summary: No actuator reaches r } }

  - name: each cluster needs a leader and a detector of its own
    interval: 1m
    input_series:
      - { series: 'backhaul_bus_connected{job="whole"}', values: 1x3 }
      - { series: 'backhaul_leader{job="whole", instance="0"}', values: 0x3 }
      - { series: 'backhaul_leader{job="whole", instance="1"}', values: 1x3 }
      - { series: 'backhaul_links{job="whole", link="up"}', values: 8x3 }
      - { series: 'backhaul_bus_connected{job="bare"}', values: 1x3 }
    alert_rule_test:
      - eval_time: 2m
        alertname: BackhaulNoLeader
        exp_alerts:
          - exp_labels: { severity: critical, job: bare }
            exp_annotations: { summary: "No coordinator leads, so a cut gets no grant" }
      - eval_time: 2m
        alertname: BackhaulNoDetector
        exp_alerts:
          - exp_labels: { severity: critical, job: bare }
            exp_annotations: { summary: "No detector runs, so no cut is confirmed" }

  - name: a process loses the bus, and then the whole cluster goes
    interval: 1m
    input_series:
      - { series: 'backhaul_bus_connected{instance="pod"}', values: 1 1 0 0 0 stale }
    alert_rule_test:
      - { eval_time: 1m, alertname: BackhaulOffTheBus }
      - eval_time: 3m
        alertname: BackhaulOffTheBus
        exp_alerts:
          - { exp_labels: { severity: critical, instance: pod }, exp_annotations: { summary: pod has lost NATS } }
      - { eval_time: 4m, alertname: BackhaulDown }
      - eval_time: 7m
        alertname: BackhaulDown
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: No process of the cluster can be scraped }

  - name: backlogs and drops count only when they last
    interval: 1m
    input_series:
      - { series: backhaul_unwritten_incidents, values: 2x15 }
      - { series: backhaul_solve_backlog, values: 50x15 }
      - { series: 'backhaul_messages_dropped_total{topic="csi", reason="invalid"}', values: 0+600x15 }
      - { series: 'backhaul_messages_dropped_total{topic="load", reason="invalid"}', values: 0+1x15 }
    alert_rule_test:
      - { eval_time: 1m, alertname: BackhaulIncidentsUnwritten }
      - { eval_time: 5m, alertname: BackhaulSolvesQueued }
      - { eval_time: 3m, alertname: BackhaulMessagesDropped }
      - eval_time: 12m
        alertname: BackhaulIncidentsUnwritten
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "JetStream takes no writes, so incidents wait in memory" }
      - eval_time: 12m
        alertname: BackhaulSolvesQueued
        exp_alerts:
          - { exp_labels: { severity: warning }, exp_annotations: { summary: The optimizers do not keep up } }
      - eval_time: 12m
        alertname: BackhaulMessagesDropped
        exp_alerts:
          - exp_labels: { severity: warning, topic: csi, reason: invalid }
            exp_annotations: { summary: "Messages on csi are dropped: invalid" }
