version: 1
policy: {name: fixed-cutoffs, cutoffs: [90m, 2-12]}
size: cpu-time
learning: {half_life: 7d, rate_half_life: "6:00:00", min_jobs: 10}
poll_interval: 10s
default_time_limit: 1d
seed: 7
mode: shadow
observe: false
notify: true
state_dir: /var/spool/shunt
metrics_file: /var/spool/shunt.prom
exempt_users: [root, 1000]
max_moves_per_minute: 5
partitions:
  - &first {name: a, cpus: 8, max_time: 2h, default: true}
  - {name: b, nodes: "n[01-04]", cpus_per_node: 4, memory: 64G, speed: 0.5, features: [ib]}
  - {name: c, cpus: 2, nodes: 1, gres: [gpu:a100:2], rules: {gpu: true, min_memory: 1G}}
