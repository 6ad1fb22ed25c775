# Partitions that overlap. Naming their common nodes once lets a replay count each CPU once.
version: 1
mode: shadow

node_groups:
  - {name: common, nodes: 40, cpus_per_node: 48}
  - {name: reserved, nodes: 8, cpus_per_node: 48}

partitions:
  - {name: short, node_groups: [common, reserved], max_time: 4h}
  - {name: long, node_groups: [common], max_time: 7d}

# Shunt never routes here, but in a replay this partition's jobs take up their CPUs.
other_partitions:
  - {name: debug, node_groups: [reserved], max_time: 30m}
