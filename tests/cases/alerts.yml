# For `promtool test rules`.
rule_files:
  - ../../nginx-conf/prometheus-alerts.yml

tests:
  - name: only an edge that stays behind is stale
    interval: 1m
    input_series:
      - series: redirect_guard_snapshot_age_seconds{instance="healthy"}
        values: 1x10
      - series: redirect_guard_snapshot_age_seconds{instance="recovered"}
        values: 1 1 1 61 121 1x5
      - series: redirect_guard_snapshot_age_seconds{instance="cut-off"}
        values: 1+60x10
    alert_rule_test:
      - alertname: RedirectGuardSnapshotStale
        eval_time: 2m
      - alertname: RedirectGuardSnapshotStale
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, instance: cut-off}
            exp_annotations:
              summary: Changes are not reaching cut-off, so removed domains stay allowed

  - name: a failed scrape of our own jobs is noticed
    interval: 1m
    input_series:
      - series: up{job="redirect-guard-edge", instance="refusing"}
        values: 1 0x5
      - series: up{job="redirect-guard-sidecar", instance="restarted"}
        values: 1 1 1 0 1 1
      - series: up{job="node", instance="unrelated"}
        values: 0x5
    alert_rule_test:
      - alertname: RedirectGuardDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: redirect-guard-edge, instance: refusing}
            exp_annotations:
              summary: refusing is down, or is an edge that refuses every redirect

  - name: company that stays is reported from either end
    interval: 1m
    input_series:
      - series: redirect_guard_company{instance="edge"}
        values: 0 1x5
      - series: redirect_guard_company{instance="alone"}
        values: 0x6
      - series: redirect_guard_sidecar_company{instance="sidecar"}
        values: 0 1x5
      - series: redirect_guard_sidecar_company{instance="visited"}
        values: 0 0 1 0x3
    alert_rule_test:
      - alertname: RedirectGuardHasCompany
        eval_time: 1m
      - alertname: RedirectGuardHasCompany
        eval_time: 2m
        exp_alerts:
          - exp_labels: {severity: warning, instance: edge}
            exp_annotations:
              summary: edge shares its Redis with another installation
          - exp_labels: {severity: warning, instance: sidecar}
            exp_annotations:
              summary: sidecar shares its Redis with another installation

  - name: a broken resolver is told from broken zones and missing records
    interval: 1m
    input_series:
      - series: redirect_guard_sidecar_dns_lookups_total{resolver="broken", outcome="unreachable"}
        values: 0+2x60
      - series: redirect_guard_sidecar_dns_lookups_total{resolver="broken", outcome="records"}
        values: 0+1x60
      - series: redirect_guard_sidecar_dns_lookups_total{resolver="busy", outcome="server_failure"}
        values: 0+1x60
      - series: redirect_guard_sidecar_dns_lookups_total{resolver="busy", outcome="no_such_name"}
        values: 0+9x60
      - series: redirect_guard_sidecar_dns_lookups_total{resolver="quiet", outcome="server_failure"}
        values: 0x10 1x49
    alert_rule_test:
      - alertname: RedirectGuardLookupsFailing
        eval_time: 5m
      - alertname: RedirectGuardLookupsFailing
        eval_time: 60m
        exp_alerts:
          - exp_labels: {severity: warning, resolver: broken}
            exp_annotations:
              summary: Most look-ups at broken fail

  - name: a disabled endpoint is reported for an hour, and a dead mailbox is not
    interval: 1m
    input_series:
      - series: redirect_guard_sidecar_deliveries_total{job="redirect-guard-sidecar", kind="webhook", outcome="given_up"}
        values: 0x9 1x70
      - series: redirect_guard_sidecar_deliveries_total{job="redirect-guard-sidecar", kind="email", outcome="refused"}
        values: 0+1x80
    alert_rule_test:
      - alertname: RedirectGuardMessagesDropped
        eval_time: 5m
      - alertname: RedirectGuardMessagesDropped
        eval_time: 11m
        exp_alerts:
          - exp_labels: {severity: warning, job: redirect-guard-sidecar, kind: webhook}
            exp_annotations:
              summary: Undelivered webhooks were dropped
      - alertname: RedirectGuardMessagesDropped
        eval_time: 75m

  - name: a shared outbox is reported once, after an hour
    interval: 1m
    input_series:
      - series: redirect_guard_sidecar_outbox_oldest_age_seconds{job="redirect-guard-sidecar", instance="a"}
        values: 0+60x70
      - series: redirect_guard_sidecar_outbox_oldest_age_seconds{job="redirect-guard-sidecar", instance="b"}
        values: 0+60x70
    alert_rule_test:
      - alertname: RedirectGuardOutboxStuck
        eval_time: 60m
      - alertname: RedirectGuardOutboxStuck
        eval_time: 70m
        exp_alerts:
          - exp_labels: {severity: warning, job: redirect-guard-sidecar}
            exp_annotations:
              summary: An email or a webhook has waited for over an hour

  - name: a brake that stays pulled is reported once
    interval: 1m
    input_series:
      - series: redirect_guard_sidecar_recheck_brake{job="redirect-guard-sidecar", instance="a"}
        values: 0 1 1 0 1x10
      - series: redirect_guard_sidecar_recheck_brake{job="redirect-guard-sidecar", instance="b"}
        values: 0 1 1 0 1x10
    alert_rule_test:
      - alertname: RedirectGuardBrakeHolds
        eval_time: 7m
      - alertname: RedirectGuardBrakeHolds
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning, job: redirect-guard-sidecar}
            exp_annotations:
              summary: Many TXT records went missing at once, so no domain is being downgraded
