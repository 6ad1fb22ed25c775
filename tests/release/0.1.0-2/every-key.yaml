version: 1
mode: enforce
trial: 2d
nudge: {max: 3000}
priority: {fairshare: 10000, age: 1000, max_age: 7d, half_life: 7d, multifactor: true}
partitions:
  - name: first
    default: true
    nodes: "n[1-16]"
    cpus_per_node: 32
    memory: 128G
    overflow: [second]
  - name: second
    nodes: "g[1-2]"
    cpus_per_node: 64
    memory: 1T
    gres: "gpu:a100:4"
    features: [ib]
    qos: guest
    billing: "CPU=1,Mem=0.25G,GRES/gpu=8"
    oversubscribe: 2
    over_time: 10m
    preemptible: requeue
    preempts: true
    submit_slots: capped
    cloud: true
    topology: true
    allow: [memory, cpus_per_gpu, whole_nodes, oversubscription, price, preemption, preempting,
            submit_slots, cloud, over_time]
    rules: {qos: [normal], users: [ann], groups: [staff], min_time: 1m, max_time: 1d, min_cpus: 1,
            max_cpus: 64, min_gpus: 1, max_gpus: 4, max_memory: 512G, min_memory_per_cpu: 1G,
            max_memory_per_cpu: 16G, gpu_types: [a100], features: [ib]}
scheduler:
  factors: {job_size: 100, partition: 100, qos: 100, association: 100, tres: {cpus: 10},
            favor_small: true, size_relative_to_time: true, fair_tree: true, bill_largest: true,
            period: 5m}
  backfill: {interval: 30s, window: 2d, resolution: 1m, max_job_test: 500, max_job_part: 100,
             max_job_user: 50, max_job_user_part: 20, max_job_assoc: 50, max_job_start: 100,
             reservations: 10}
  queue_depth: 100
  full_pass_interval: 1m
  memory: true
  whole_nodes: false
  partitions: [{name: first, tier: 2, job_factor: 3, qos: normal}]
  qos:
    - {name: normal, priority: 5, usage_factor: 1, overrides_partition: true,
       total: {jobs: 900, cpus: 640, nodes: 18, memory: 4T, gpus: 8}, per_user: {cpus: 256},
       per_account: {jobs: 500}}
  accounts: [{name: science, shares: 2}, {name: lab, parent: science, shares: 4, total: {cpus: 512}}]
  users: [{name: ann, account: lab, shares: 1, usage: 86400, priority: 1, max_jobs: 100, qos: normal}]
  reservations: [{name: course, start: "2026-03-01T08:00:00", end: "2026-03-01T12:00:00", nodes: "n[1-4]"}]
  downtime: [{name: repair, start: "2026-03-02T08:00:00", end: "2026-03-02T12:00:00", partition: second}]
