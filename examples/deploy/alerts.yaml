groups:
  - name: shop
    rules:
      - alert: ReplicaDown
        expr: up{job="shop"} == 0
        for: 2m
      - alert: CallsFail
        expr: >
          sum(rate(rpc_server_call_duration_seconds_count{error_type=~"-32603|-32001"}[5m]))
          / sum(rate(rpc_server_call_duration_seconds_count[5m])) > 0.01
        for: 5m
      - alert: CallsAreSlow
        expr: >
          histogram_quantile(0.99,
          sum by (le, rpc_method) (rate(rpc_server_call_duration_seconds_bucket[5m]))) > 1
        for: 10m
      - alert: OverALimit
        expr: rate(rpc_server_refusals_total{rpc_response_status_code="-32002"}[5m]) > 0
        for: 5m
      - alert: ConnectionsNearTheirCap
        expr: rpc_server_connections > 0.8 * 10000
        for: 5m
      - alert: BuffersNearTheirBudget
        expr: rpc_server_buffered_bytes > 0.8 * 512 * 1024 * 1024
        for: 5m
      - alert: DeadLetters
        expr: increase(rpc_queue_dead_letters_total[15m]) > 0
