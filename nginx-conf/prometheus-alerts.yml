# Alert rules for Prometheus. They expect the scrape jobs that docs/monitoring.md gives.
groups:
  - name: redirect-guard
    rules:
      - alert: RedirectGuardSnapshotStale
        expr: redirect_guard_snapshot_age_seconds > 60
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "Changes are not reaching {{ $labels.instance }}, so removed domains stay allowed"

      # An edge with no snapshot, or one past redirect_guard_max_stale, answers 503. Prometheus
      # keeps nothing from such a scrape, so the rule above cannot see it.
      - alert: RedirectGuardDown
        expr: up{job=~"redirect-guard-(edge|sidecar)"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.instance }} is down, or is an edge that refuses every redirect"

      # Either end may be the only one that can tell.
      - alert: RedirectGuardHasCompany
        expr: redirect_guard_company > 0 or redirect_guard_sidecar_company > 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} shares its Redis with another installation"

      # Most look-ups, and at least three: a few broken zones fail at any resolver.
      - alert: RedirectGuardLookupsFailing
        expr: |
          (
            sum by (resolver) (increase(redirect_guard_sidecar_dns_lookups_total{outcome=~"server_failure|refused|unreachable"}[1h]))
            >= 3
          )
          / sum by (resolver) (increase(redirect_guard_sidecar_dns_lookups_total[1h]))
          > 0.5
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "Most look-ups at {{ $labels.resolver }} fail"

      # Sidecars that share a database report the same brake.
      - alert: RedirectGuardBrakeHolds
        expr: max by (job) (redirect_guard_sidecar_recheck_brake) == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Many TXT records went missing at once, so no domain is being downgraded"

      # Sidecars that share a database report the same outbox.
      - alert: RedirectGuardOutboxStuck
        expr: max by (job) (redirect_guard_sidecar_outbox_oldest_age_seconds) > 3600
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "An email or a webhook has waited for over an hour"

      # An endpoint that answers 410 is disabled at once, so its outbox never grows old.
      - alert: RedirectGuardMessagesDropped
        expr: sum by (job, kind) (increase(redirect_guard_sidecar_deliveries_total{outcome="given_up"}[1h])) > 0
        labels:
          severity: warning
        annotations:
          summary: "Undelivered {{ $labels.kind }}s were dropped"
