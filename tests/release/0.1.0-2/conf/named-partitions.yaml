# A site where users and their tools name a partition, and fair share orders the queue.
version: 1
mode: shadow

# As in slurm.conf. The plugin asks Slurm; a replay reads them here.
priority: {fairshare: 10000, age: 1000, max_age: 7d, half_life: 7d}

# Small jobs get up to this many points of priority, whatever partition they name.
nudge: {max: 3000}

partitions:
  # A job that names only `short` keeps it, and may be given `old` as well.
  - {name: short, cpus: 2048, max_time: 1d, default: true, overflow: [old]}
  - {name: old, cpus: 1024, max_time: 2d, speed: 0.7}
  # A job that is sent here and names no QOS gets this one, if its user holds it.
  - {name: long, cpus: 512, max_time: 14d, qos: qlong}
