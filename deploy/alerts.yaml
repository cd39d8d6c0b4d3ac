# Example rules for Prometheus, for a scrape job named "hookyard".
# Every node reports the same queue, hence max(); each counts its own attempts, hence sum().
groups:
  - name: hookyard
    rules:
      - alert: HookyardNodeDown
        expr: up{job="hookyard"} == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} does not answer."

      - alert: HookyardDatabaseAway
        expr: hookyard_database_up == 0
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.instance }} cannot reach PostgreSQL, and refuses messages with 503."

      - alert: HookyardNoWorker
        expr: min(hookyard_worker_last_seen_seconds) > 150
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No worker or cron call is running. Messages are kept, but not delivered.

      - alert: HookyardDeliveriesLate
        expr: max(hookyard_oldest_due_seconds) > 300
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: A due delivery has waited {{ $value | humanizeDuration }}. Add a worker, or look for a slow endpoint.

      - alert: HookyardBacklogGrowing
        expr: max(hookyard_backlog{state="due"}) > 10000 and max(deriv(hookyard_backlog{state="due"}[15m])) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Messages come in faster than they are delivered.

      - alert: HookyardMostAttemptsFail
        expr: >
          sum(rate(hookyard_attempts_total{outcome!="success"}[10m])) / sum(rate(hookyard_attempts_total[10m])) > 0.5
          and sum(rate(hookyard_attempts_total[10m])) > 1
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Over half of all attempts fail. Check DNS, the egress proxy and the firewall.
