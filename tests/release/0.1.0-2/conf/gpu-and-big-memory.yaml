# Special nodes kept for the jobs that need them.
version: 1
mode: shadow

partitions:
  - {name: cpu, nodes: 64, cpus_per_node: 64, memory: 256G}
  - {name: cpu-old, nodes: 48, cpus_per_node: 32, memory: 128G, speed: 0.6}
  - name: bigmem
    nodes: 4
    cpus_per_node: 64
    memory: 2T
    rules: {min_memory: 256G}   # no job that an ordinary node could hold
  - name: gpu
    nodes: 8
    cpus_per_node: 32
    memory: 512G
    gres: gpu:a100:4
    rules: {gpu: true}          # only jobs that ask for a GPU

# Their jobs are never touched.
exempt_users: [root]

# Tell each submitter where the job went.
notify: true
