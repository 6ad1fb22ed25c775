version: 1
mode: enforce
observe: true
state_dir: /var/spool/slurmctld/shunt
metrics_file: /var/lib/prometheus/shunt.prom
notify: true
exempt_users: [root, 1234]
max_moves_per_minute: 0
policy: adaptive
size: estimated-work
learning: {half_life: 2-12, rate_half_life: "30:00", min_jobs: 5}
poll_interval: 45s
default_time_limit: 90
seed: 7
node_groups:
  - {name: thin, nodes: "n[01-20]", cpus_per_node: 32, sockets: 2, threads_per_core: 2, memory: 128G}
  - {name: fat, nodes: 4, cpus: 256, memory: 1.5T, tmp_disk: 512M, gres: "gpu:a100:4", features: "a,b"}
partitions:
  - name: first
    default: true
    speed: 0.7
    node_groups: [thin, fat]
    max_time: 2d
    default_time: 12h
    min_nodes: 1
    max_nodes: 8
    max_cpus: 256
    max_cpus_per_node: 32
    max_memory_per_node: 100G
    default_memory_per_cpu: 2000
    default_memory_per_gpu: 8G
    default_cpus_per_gpu: 4
    allow_accounts: [physics, chem]
    allow_qos: normal
    allow_groups: [staff]
  - name: second
    nodes: 2
    cpus_per_node: 64
    sockets: 2
    threads_per_core: 1
    memory: 1T
    tmp_disk: 1T
    gres: [gpu:a100:2, nvme:1]
    features: [avx512, ib]
    max_memory_per_cpu: 16G
    default_memory_per_node: 64G
    exclusive: true
    deny_accounts: [guests]
    deny_qos: [low]
    root_only: true
    needs_reservation: true
    rules: {gpu: true, interactive: false, min_memory: 256G, accounts: [physics]}
other_partitions:
  - {name: owner, node_groups: [fat]}
