telemetry:
  enabled: false
nux:
  enabled: false
concurrency:
  runs:
    # Runs wait on the warehouse's own lock. A limit here would let a killed run block the queue.
    max_concurrent_runs: -1
