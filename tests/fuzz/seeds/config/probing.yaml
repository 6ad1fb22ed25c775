version: 1
policy:
  name: forward
  homes: {"1000": b}
  thresholds: [1, 2]
  probe_limit: 1
node_groups:
  - {name: x, cpus: 8}
  - {name: y, cpus: 4}
partitions:
  - {name: a, node_groups: [x, y]}
  - {name: b, node_groups: [y], speed: 2}
